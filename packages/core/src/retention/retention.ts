import type { Growth } from '@leaktight/heap';
import type { Observation } from '@leaktight/model';
import { type HolderEvidence, type NotTried, settleUntried, type Verdict } from '@leaktight/rule';
import type { Keeping } from '../keeping/find-holder.ts';
import type { HolderCode } from '../keeping/holder-code.ts';
import type { KeeperKind } from '../keeping/keeper-kind.ts';
import type { WatchedHolder } from '../probes/watch.ts';
import type { Candidate } from '../replay/candidate.ts';
import type { Entry } from './entry.ts';

/** One test's entries in one holder. `evidence` is for the rule, and the rest for the experiments and the report. */
export interface Retention extends Keeping {
  readonly candidate: Candidate;
  readonly kind: KeeperKind;
  readonly evidence: HolderEvidence;
  /** A suite that is opened again may make a new one. A chain has none that can be measured. */
  holder: WatchedHolder | undefined;
  /** `Array`, `Map`, `Set` or `Object`. */
  holderType: string;
  entry: Entry;
  perRun: number;
  runs?: { grew: number; total: number } | undefined;
  keys?: string[] | undefined;

  /** Its source is read only once it may matter. */
  isRead?: boolean;
  code?: HolderCode | undefined;
  /** Nothing where another test's run could not show the same cause. */
  cause?: string | undefined;
  /** The bound in its code that was tried, and did not hold. */
  broken?: 'limit' | 'expiry' | undefined;
  /** It grew until the test could not run again, as when a pool is used up. */
  exhausted?: boolean | undefined;

  /** What a snapshot showed of it in this very test. */
  measured?: Observation | undefined;
  holderClass?: Growth['holder'] | undefined;
  /** Where no snapshot could be taken: what the sampler showed of the whole test. */
  sampled?: Observation | undefined;
}

/** Why no further experiment can be made on a test. */
export function notReplayed({ stopped }: Candidate): NotTried {
  const why = stopped ? `the test was not replayed, as ${stopped.reason}` : 'the test was not replayed';
  return { outcome: 'not-tried', why, setting: stopped?.setting };
}

/** The rule's verdict on the evidence so far. */
export function verdictOn({ evidence, candidate }: Retention): Verdict {
  return settleUntried(evidence, notReplayed(candidate));
}
