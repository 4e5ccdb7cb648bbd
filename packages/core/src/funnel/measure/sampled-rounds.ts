import { type Sample, type Sampling, startSampling, stopCompiling } from '@leaktight/heap';
import { now } from '@leaktight/resources';
import type { Candidate } from '../../replay/candidate.ts';
import { endTimersOf } from '../../replay/end-timers.ts';
import { isLibrarysAllocation } from '../../replay/library-records.ts';
import { externalBytesInUse } from '../../replay/memory-guard.ts';
import { type ReplaySession, replayable, replayOnce, replayPass } from '../../replay/replay-pass.ts';
import { settle } from '../../replay/settle.ts';
import { SCREEN } from '../limits.ts';
import type { Suspect } from '../suspect.ts';
import { collectionMs } from './collection-cost.ts';
import type { CollectionWatch, IsSettled } from './collection-watch.ts';
import { type Keeper, serialOf } from './keeper.ts';
import { recurringSamples } from './recurring-samples.ts';

/** Growth that is accounted for. What a pass adds to it is taken out again before the look. */
export interface Settled {
  includes: IsSettled;
  /** For holders that are filled by assignment. The result drops what they gained since. */
  mark?(): () => void;
}

interface RoundsPlan {
  rounds: number;
  interval: number;
  watch?: CollectionWatch | undefined;
  /** The watch also takes a census. */
  census?: boolean | undefined;
  settled?: Settled | undefined;
  /** See `settle`. */
  thorough?: boolean | undefined;
  /** A test stays a suspect only for what it was suspected of before. */
  earlier?: Suspect[] | undefined;
}

export interface RoundsResult {
  suspects: Suspect[];

  /** The holders that grew by a statement of the project, a dependency or a test tool. */
  keepers: Map<Candidate, Keeper[]>;
}

/** One pass under the sampler: `run`, then `look` once all teardown is done, and `stop` whatever happens. */
export class SampledPass {
  readonly #plan: RoundsPlan;
  readonly #phases = new Map<Candidate, number[]>();
  #startedAt = 0;
  #externalBefore = 0;
  #dropAssigned: (() => void) | undefined;
  #sampling: Sampling | undefined;
  #resumeCompiling: (() => void) | undefined;

  constructor(plan: RoundsPlan) {
    this.#plan = plan;
  }

  /** Replays each stretch of neighbouring tests as a whole, for the planned number of rounds. */
  async run(base: ReplaySession, candidates: Candidate[]): Promise<void> {
    const { rounds, interval, watch } = this.#plan;
    const session = { ...base, stopsLearning: base.tunesEngine && interval === 1 };
    for (const candidate of candidates) this.#phases.set(candidate, []);
    // New machine code outlives a run as a leak does. Only a long computation would miss it.
    const mayCompute = candidates.some(({ busyMs, durationMs }) => (busyMs ?? durationMs) >= SCREEN.slowRunMs);
    if (base.tunesEngine && !mayCompute) this.#resumeCompiling = stopCompiling();
    await replayPass(session, candidates, async (neighbours) => {
      // Not before, so that the first hooks and the census run at full speed.
      const sampling = this.#sampling ?? this.#start();
      for (let round = 0; round < rounds; round++) {
        for (const candidate of replayable(neighbours)) {
          this.#phases.get(candidate)?.push(sampling.mark());
          await replayOnce(session, candidate, watch);
        }
      }
      sampling.mark();
      // What a variable keeps of the last run would look like a leak, so one more run replaces it.
      const last = neighbours.at(-1);
      if (rounds === 1 && last && last === candidates.at(-1)) await replayOnce(session, last, watch);
    });
    watch?.passEnded();
  }

  async look(session: ReplaySession): Promise<RoundsResult> {
    const { rounds, interval, thorough, earlier, watch, settled } = this.#plan;
    const candidates = [...this.#phases.keys()];
    const leftResources = await session.resources.passEnded();
    this.#resumeCompiling?.();
    if (!this.#sampling) return { suspects: [], keepers: new Map() };
    // Those have a verdict of their own, and would show again in the heap.
    session.resources.releaseLeftoversOf(leftResources);
    if (session.mayAlter) for (const candidate of replayable(candidates)) await endTimersOf(session, candidate);
    if (settled) for (const candidate of candidates) watch?.takeOut(candidate, settled.includes);
    this.#dropAssigned?.();
    await settle(session, thorough || now() - this.#startedAt > SCREEN.collectionsPerPass * collectionMs());
    const byPhase = groupByPhase(this.#sampling.finish().filter((sample) => !isLibrarysAllocation(sample)));
    const externalBytes = Math.max(0, externalBytesInUse() - this.#externalBefore) / rounds;
    const keepers = new Map<Candidate, Keeper[]>();
    const suspects = candidates.flatMap((candidate) => {
      const grown = watch?.keepersOf(candidate) ?? [];
      keepers.set(
        candidate,
        grown.filter(({ kind }) => kind !== 'unknown'),
      );
      const survivors = (this.#phases.get(candidate) ?? []).map((phase) => byPhase.get(phase) ?? []);
      const known = earlier && (earlier.find((suspect) => suspect.candidate === candidate)?.rounds ?? []);
      const recurring = known?.length === 0 ? [] : recurringSamples(survivors, known);
      const grownCollections = grown.flatMap(({ kind, holder }) =>
        kind === 'unknown' ? serialOf(holder.deref() as object) : [],
      );
      if (candidate.unchecked !== undefined || (recurring.length === 0 && grownCollections.length === 0)) return [];
      return {
        candidate,
        rounds: recurring,
        grownCollections,
        interval,
        externalBytes,
        census: Boolean(this.#plan.census),
      };
    });
    return { suspects, keepers };
  }

  stop(): void {
    this.#resumeCompiling?.();
    this.#sampling?.stop();
  }

  #start(): Sampling {
    this.#startedAt = now();
    this.#externalBefore = externalBytesInUse();
    if (this.#plan.census) this.#plan.watch?.takeCensus();
    this.#dropAssigned = this.#plan.settled?.mark?.();
    this.#sampling = startSampling(this.#plan.interval);
    return this.#sampling;
  }
}

export async function sampledRounds(
  session: ReplaySession,
  candidates: Candidate[],
  plan: RoundsPlan,
): Promise<RoundsResult> {
  const pass = new SampledPass(plan);
  try {
    await pass.run(session, candidates);
    return await pass.look(session);
  } finally {
    pass.stop();
  }
}

function groupByPhase(samples: Sample[]): Map<number, Sample[]> {
  const byPhase = new Map<number, Sample[]>();
  for (const sample of samples) {
    for (let phase = sample.phase; phase <= sample.latestPhase; phase++) {
      if (!byPhase.get(phase)?.push(sample)) byPhase.set(phase, [sample]);
    }
  }
  return byPhase;
}
