import { type Sample, type Sampling, startSampling } from '@leaktight/heap';
import type { TestNode } from '@leaktight/model';
import type { Candidate } from '../../replay/candidate.ts';
import { isLibrarysAllocation } from '../../replay/library-records.ts';
import { externalBytesInUse } from '../../replay/memory-guard.ts';
import { type ReplaySession, replayable, replayOnce, replayPass } from '../../replay/replay-pass.ts';
import { settle } from '../../replay/settle.ts';
import type { Suspect } from '../suspect.ts';
import { recurringSamples } from './recurring-samples.ts';
import { type CollectionWatch, serialOf } from './size-watch.ts';

interface RoundsPlan {
  rounds: number;
  interval: number;
  watch?: CollectionWatch | undefined;
  /** See `settle`. */
  thorough?: boolean | undefined;
  /** A test stays a suspect only for what it was suspected of before. */
  earlier?: Suspect[] | undefined;
}

export interface RoundsResult {
  suspects: Suspect[];
  leftResources: Set<TestNode>;
}

/** One pass under the sampler: `run`, then `look` once all teardown is done, and `stop` whatever happens. */
export class SampledPass {
  readonly #plan: RoundsPlan;
  readonly #phases = new Map<Candidate, number[]>();
  #externalBefore = 0;
  #sampling: Sampling | undefined;

  constructor(plan: RoundsPlan) {
    this.#plan = plan;
  }

  /** Replays each stretch of neighbouring tests as a whole, for the planned number of rounds. */
  async run(base: ReplaySession, candidates: Candidate[]): Promise<void> {
    const { rounds, interval, watch } = this.#plan;
    const session = { ...base, stopsLearning: base.tunesEngine && interval === 1 };
    for (const candidate of candidates) this.#phases.set(candidate, []);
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
    });
    watch?.passEnded?.();
  }

  async look(session: ReplaySession): Promise<RoundsResult> {
    const { rounds, interval, thorough, earlier, watch } = this.#plan;
    const leftResources = await session.resources.passEnded();
    if (!this.#sampling) return { suspects: [], leftResources };
    await settle(session, thorough);
    const byPhase = groupByPhase(this.#sampling.finish().filter((sample) => !isLibrarysAllocation(sample)));
    const externalBytes = Math.max(0, externalBytesInUse() - this.#externalBefore) / rounds;
    const suspects = replayable([...this.#phases.keys()]).flatMap((candidate) => {
      const survivors = (this.#phases.get(candidate) ?? []).map((phase) => byPhase.get(phase) ?? []);
      const known = earlier && (earlier.find((suspect) => suspect.candidate === candidate)?.rounds ?? []);
      const recurring = known?.length === 0 ? [] : recurringSamples(survivors, known);
      const grownCollections = (watch?.grownBy(candidate) ?? []).map(({ collection }) => serialOf(collection));
      if (recurring.length === 0 && grownCollections.length === 0) return [];
      return { candidate, rounds: recurring, grownCollections, interval, externalBytes };
    });
    return { suspects, leftResources };
  }

  stop(): void {
    this.#sampling?.stop();
  }

  #start(): Sampling {
    this.#externalBefore = externalBytesInUse();
    this.#plan.watch?.passStarts?.();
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
