import type { Observation } from '@leaktight/model';
import { causeKey } from '../../keeping/cause-key.ts';
import { mayLimitItself, readHolderCode } from '../../keeping/holder-code.ts';
import { statementOf } from '../../keeping/keeping-stack.ts';
import type { Candidate } from '../../replay/candidate.ts';
import type { Inquiry } from '../inquiry.ts';
import { type Keeper, serialOf } from '../measure/keeper.ts';
import type { Proof } from '../prove/holder-trial.ts';
import type { Outcome } from '../settings.ts';
import { traceHeap } from '../trace.ts';
import { describeKept } from './describe-kept.ts';
import { type Examined, isOnlyWarned, type Kept } from './kept.ts';

const LEAK: Proof = { outcome: 'leak' };

/** The keepers of one file and their verdicts. It lets a cause that was proved once stand for every test that reaches it. */
export class Casebook {
  readonly kept: Kept[] = [];
  readonly #inquiry: Inquiry;
  readonly #byHolder = new Map<number, Proof>();

  constructor(inquiry: Inquiry) {
    this.#inquiry = inquiry;
  }

  examine(candidate: Candidate, keeper: Keeper): Examined {
    const code = readHolderCode(keeper, (url) => this.#inquiry.scripts.at(url)?.syntax);
    const { frames, entry, store } = keeper;
    // That a test assigns to a variable does not show that a chain grew.
    const cause = code && !store?.replaces ? causeKey(frames, code, entry.className, store !== undefined) : undefined;
    return { candidate, keeper, code, cause };
  }

  has(candidate: Candidate, { frames }: Keeper): boolean {
    return this.kept.some(
      (one) => one.candidate === candidate && statementOf(one.keeper.frames) === statementOf(frames),
    );
  }

  isProved(cause: string | undefined): boolean {
    if (cause === undefined) return false;
    return (
      this.#inquiry.proved.all().has(cause) ||
      this.kept.some((one) => one.cause === cause && one.proof.outcome === 'leak')
    );
  }

  /** The verdict, if it takes no further run. */
  knownProof(examined: Examined): Proof | undefined {
    const { keeper, code, cause } = examined;
    if (code?.isConsumedByTeardown) return { outcome: 'harmless', why: 'teardown goes through it', ofHolder: true };
    if (keeper.runs.grew < 2) return undefined;
    if (this.outcomeOf({ ...examined, proof: LEAK }) === 'excused') return LEAK;
    const ofHolder = this.#byHolder.get(serialOf(keeper.holder.deref() ?? {}));
    if (ofHolder && !(ofHolder.outcome === 'leak' && code?.range)) return ofHolder;
    return code && !mayLimitItself(code) && (isOnlyWarned(keeper) || this.isProved(cause)) ? LEAK : undefined;
  }

  add(examined: Examined, proof: Proof): Kept {
    const { candidate, keeper, code } = examined;
    const kept = { ...examined, proof };
    this.kept.push(kept);
    traceHeap(
      '"%s" adds to %s (%s): %s',
      candidate.test.name,
      code?.name,
      keeper.kind,
      'why' in proof ? proof.why : 'a leak',
    );
    if (proof.outcome === 'unchecked') candidate.unchecked ??= proof.why;
    const holdsForOthers =
      proof.outcome === 'harmless' ? proof.ofHolder : proof.outcome !== 'unchecked' && !('exhausted' in proof);
    const holder = keeper.holder.deref();
    if (holder && holdsForOthers && this.outcomeOf(kept) !== 'excused') this.#byHolder.set(serialOf(holder), proof);
    return kept;
  }

  /** Nothing, unless it is a leak or may be one. */
  observationOf(kept: Kept): Observation | undefined {
    if (kept.proof.outcome !== 'leak' && kept.proof.outcome !== 'doubt') return undefined;
    return describeKept(
      kept,
      kept.cause === undefined ? undefined : this.#inquiry.proved.all().get(kept.cause),
      (url) => this.#inquiry.scripts.at(url)?.syntax,
    );
  }

  /** Nothing for what is harmless. */
  outcomeOf(kept: Kept): Outcome | undefined {
    const observation = this.observationOf(kept);
    if (!observation) return undefined;
    const usual = observation.uncertain || isOnlyWarned(kept.keeper) ? 'warns' : 'fails';
    return this.#inquiry.settings.file?.outcomeOf(kept.candidate.test, observation) ?? usual;
  }
}
