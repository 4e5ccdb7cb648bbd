import { collectGarbage, nextMacrotask, type Sample, startSampling } from '@leaktight/heap';
import { pause } from '@leaktight/resources';
import type { TestNode } from '../file/host.ts';
import type { Candidate } from './candidate.ts';
import { FETCH_TICK_MS, isFetchTimer } from './fetch-records.ts';
import { externalBytesInUse } from './memory-guard.ts';
import { recurringSamples } from './recurring-samples.ts';
import { type ReplayStage, replayable, replayOnce, replayPass } from './replay-pass.ts';
import { SizeWatch, serialOf } from './size-watch.ts';
import type { Suspect } from './suspect.ts';

interface RoundsPlan {
  rounds: number;
  interval: number;
  watchSizes?: boolean;
  /** See `settle`. */
  thorough?: boolean | undefined;
  /** A test stays a suspect only for what it was suspected of before. */
  earlier?: Suspect[] | undefined;
}

export interface RoundsResult {
  suspects: Suspect[];
  leftResources: Set<TestNode>;
}

/** Timers that expire this soon are waited for, so that what they hold is not taken for a leak. */
const SHORT_TIMER_MS = 100;

/** Lets go of all that is about to be freed anyway. Being `thorough` costs a collection, for finalizers to run. */
export async function settle(stage: ReplayStage, thorough = false): Promise<void> {
  if (stage.dropFetchRecords() && thorough) await pause(FETCH_TICK_MS);
  await stage.resources.shortTimersSettled(SHORT_TIMER_MS);
  stage.replayer.forgetRecords?.();
  // The target of a WeakRef is kept until the turn of the event loop ends.
  await nextMacrotask();
  if (!thorough) return;
  collectGarbage();
  await pause(1);
  await nextMacrotask();
}

/** Replays whole stretches of tests `rounds` times under the sampler, and looks once all teardown is done. */
export async function sampledRounds(
  stage: ReplayStage,
  candidates: Candidate[],
  { rounds, interval, watchSizes, thorough, earlier }: RoundsPlan,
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
    await settle(stage, thorough);
    const byPhase = groupByPhase(sampling.finish().filter((sample) => !isFetchTimer(sample)));
    const externalBytes = Math.max(0, externalBytesInUse() - externalBefore) / rounds;
    const suspects = replayable(candidates).flatMap((candidate) => {
      const survivors = (phases.get(candidate) ?? []).map((phase) => byPhase.get(phase) ?? []);
      const known = earlier && (earlier.find((suspect) => suspect.candidate === candidate)?.rounds ?? []);
      const recurring = known?.length === 0 ? [] : recurringSamples(survivors, known?.at(-1));
      const grownCollections = (sizes?.grownBy(candidate) ?? []).map(({ collection }) => serialOf(collection));
      if (recurring.length === 0 && grownCollections.length === 0) return [];
      const allRounds = recurring.length === 0 ? [] : [...(known ?? []), ...recurring];
      return { candidate, rounds: allRounds, grownCollections, interval, externalBytes };
    });
    return { suspects, leftResources };
  } finally {
    sampling.stop();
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
