import { now } from '@leaktight/resources';
import type { Candidate } from './candidate.ts';
import { MEGABYTE } from './memory-guard.ts';
import { type ReplayStage, replayable } from './replay-pass.ts';
import { reweigh } from './reweigh.ts';
import { sampledRounds } from './sampled-rounds.ts';
import { intervalsFor } from './sampling-interval.ts';
import { roundsFor, STEPS } from './steps.ts';
import { candidatesOf, memoryPerRun, type Suspect } from './suspect.ts';
import { traceReplay } from './trace.ts';
import { stillSuspectWhenWarm } from './warm-up.ts';

/** Compiler noise is never this large, and more rounds of such a leak would fill the heap. */
const UNMISTAKABLE_LEAK = 16 * MEGABYTE;

/** The candidates that leave memory behind in every round, in their order. */
export async function findSuspects(
  stage: ReplayStage,
  candidates: Candidate[],
  alwaysWatchSizes: boolean,
): Promise<Suspect[]> {
  await reweigh(stage, replayable(candidates));
  const intervals = intervalsFor(replayable(candidates));
  const suspects: Suspect[] = [];
  // V8 samples at one interval at a time. The finest goes first: a census makes V8 learn all code anew, which is noise.
  for (const interval of [...new Set(intervals.values())].sort((a, b) => a - b)) {
    const members = candidates.filter((candidate) => intervals.get(candidate) === interval);
    suspects.push(...(await narrowDown(stage, members, interval, alwaysWatchSizes || interval > 1)));
  }
  return suspects.sort((a, b) => candidates.indexOf(a.candidate) - candidates.indexOf(b.candidate));
}

async function narrowDown(
  stage: ReplayStage,
  candidates: Candidate[],
  interval: number,
  screensSizes: boolean,
): Promise<Suspect[]> {
  const unmistakable: Suspect[] = [];
  let inDoubt = replayable(candidates);
  let earlier: Suspect[] | undefined;
  for (const step of STEPS) {
    if (inDoubt.length === 0) break;
    const start = now();
    const watchSizes = earlier?.some(({ grownCollections }) => grownCollections.length > 0) ?? screensSizes;
    const plan = { rounds: roundsFor(step, inDoubt, interval), interval, earlier, watchSizes, thorough: step.thorough };
    const { suspects, leftResources } = await sampledRounds({ ...stage, lenient: !earlier }, inDoubt, plan);
    traceReplay('%s: %d tests at interval %d in %d ms', step.name, inDoubt.length, interval, Math.round(now() - start));
    for (const { candidate, rounds } of suspects) {
      const site = rounds.at(-1)?.[0]?.site ?? 'a growing collection';
      traceReplay('%s: "%s" left something in every round, from %s', step.name, candidate.test.name, site);
    }
    // A test that leaves handles fails anyway, and its heap is judged once they are closed.
    const kept = suspects.filter(({ candidate }) => !stage.resources.leavesHandles(candidate.test));
    unmistakable.push(...kept.filter((suspect) => memoryPerRun(suspect) > UNMISTAKABLE_LEAK));
    earlier = kept.filter((suspect) => !unmistakable.includes(suspect));
    const settled = new Set(candidatesOf(unmistakable));
    const suspected = new Set(candidatesOf(earlier));
    inDoubt = replayable(inDoubt).filter(
      (one) => !settled.has(one) && (suspected.has(one) || leftResources.has(one.test)),
    );
  }
  return [...unmistakable, ...(await stillSuspectWhenWarm(stage, earlier ?? [], interval))];
}
