import { nextMacrotask, type Sample, startSampling } from '@leaktight/heap';
import type { TestNode } from '../file/host.ts';
import type { Candidate } from './candidate.ts';
import { externalBytesInUse } from './memory-guard.ts';
import { recurringSamples } from './recurring-samples.ts';
import { type ReplayStage, replayable, replayOnce, replayPass } from './replay-pass.ts';
import { SizeWatch } from './size-watch.ts';

/** A test that left something in every round. */
export interface Suspect {
  candidate: Candidate;
  samples: Sample[];
  /** Seen in the size of an array, map or set, which needs no sample. */
  grewCollection: boolean;
  interval: number;
  rounds: number;
  /** Buffer memory that a round of the pass kept. The sampler cannot see it, nor say which suspect kept it. */
  externalBytes: number;
}

export interface RoundsResult {
  suspects: Suspect[];
  leftResources: Set<TestNode>;
}

/** Timers that expire this soon are waited for, so that what they hold is not taken for a leak. */
const SHORT_TIMER_MS = 100;
const END_ROUNDS = 5;

/** Lets go of all that is about to be freed anyway. */
export async function settle(stage: ReplayStage): Promise<void> {
  await stage.resources.shortTimersSettled(SHORT_TIMER_MS);
  stage.replayer.forgetRecords?.();
  // The target of a WeakRef is kept until the turn of the event loop ends.
  await nextMacrotask();
}

/** Replays whole stretches of tests `rounds` times under the sampler, and looks once all teardown is done. */
export async function sampledRounds(
  stage: ReplayStage,
  candidates: Candidate[],
  { rounds, interval, watchSizes }: { rounds: number; interval: number; watchSizes?: boolean },
): Promise<RoundsResult> {
  const phases = new Map(candidates.map((candidate) => [candidate, [] as number[]]));
  const externalBefore = externalBytesInUse();
  const sampling = startSampling(interval);
  let sizes: SizeWatch | undefined;
  try {
    await replayPass(stage, candidates, async (neighbours) => {
      if (watchSizes) sizes ??= new SizeWatch(stage);
      for (let round = 0; round < rounds; round++) {
        for (const candidate of replayable(neighbours)) {
          phases.get(candidate)?.push(sampling.mark());
          await replayOnce(stage, candidate, sizes);
        }
      }
      sampling.mark();
    });
    sizes?.release();
    const leftResources = await stage.resources.passEnded();
    await settle(stage);
    const byPhase = groupByPhase(sampling.survivors());
    const externalBytes = Math.max(0, externalBytesInUse() - externalBefore) / rounds;
    const suspects = replayable(candidates).map((candidate) => {
      const survivors = (phases.get(candidate) ?? []).map((phase) => byPhase.get(phase) ?? []);
      const grewCollection = (sizes?.grownBy(candidate).length ?? 0) > 0;
      return {
        candidate,
        grewCollection,
        samples: recurringAtBothEnds(survivors, sampling.interval),
        interval,
        rounds: Math.min(rounds, END_ROUNDS),
        externalBytes,
      };
    });
    return {
      suspects: suspects.filter((suspect) => suspect.samples.length > 0 || suspect.grewCollection),
      leftResources,
    };
  } finally {
    sampling.stop();
  }
}

/** Over many rounds V8 optimises the code, which changes its sites. So each end is judged alone. */
function recurringAtBothEnds(rounds: Sample[][], interval: number): Sample[] {
  const first = recurringSamples(rounds.slice(0, END_ROUNDS), interval);
  if (rounds.length <= END_ROUNDS) return first;
  return recurringSamples(rounds.slice(-END_ROUNDS), interval).length > 0 ? first : [];
}

function groupByPhase(samples: Sample[]): Map<number, Sample[]> {
  const byPhase = new Map<number, Sample[]>();
  for (const sample of samples) {
    const group = byPhase.get(sample.phase);
    if (group) group.push(sample);
    else byPhase.set(sample.phase, [sample]);
  }
  return byPhase;
}

export function bytesPerRun({ samples, rounds }: Suspect): number {
  return samples.reduce((bytes, sample) => bytes + sample.size, 0) / rounds;
}

/** The most that one more run may add to the process. */
export function memoryPerRun(suspect: Suspect): number {
  return bytesPerRun(suspect) + suspect.externalBytes;
}
