import { now } from '@leaktight/resources';
import type { Candidate } from './candidate.ts';
import { MEGABYTE } from './memory-guard.ts';
import { type ReplayStage, replayable } from './replay-pass.ts';
import { reweigh } from './reweigh.ts';
import { sampledRounds } from './sampled-rounds.ts';
import { intervalsFor } from './sampling-interval.ts';
import { roundsFor, STEPS } from './steps.ts';
import { memoryPerRun, type Suspect } from './suspect.ts';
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
  const unmistakable: Suspect[] = [];
  let inDoubt = candidates;
  let suspects: Suspect[] | undefined;
  for (const step of STEPS) {
    const { name } = step;
    const earlier = suspects;
    const stillInDoubt = new Set<Candidate>();
    suspects = [];
    for (const [interval, members] of byInterval(inDoubt, intervals)) {
      const start = now();
      const watchSizes = earlier
        ? earlier.some(({ candidate, grownCollections }) => grownCollections.length > 0 && members.includes(candidate))
        : alwaysWatchSizes || interval > 1;
      const plan = { rounds: roundsFor(step, members, interval), interval, earlier, watchSizes };
      const found = await sampledRounds({ ...stage, lenient: !earlier }, members, plan);
      traceReplay('%s: %d tests at interval %d in %d ms', name, members.length, interval, Math.round(now() - start));
      for (const member of members) if (found.leftResources.has(member.test)) stillInDoubt.add(member);
      for (const suspect of found.suspects) {
        const site = suspect.rounds.at(-1)?.[0]?.site ?? 'a growing collection';
        traceReplay('%s: "%s" left something in every round, from %s', name, suspect.candidate.test.name, site);
        // Its test fails anyway, and the heap is judged once the handles are closed.
        if (stage.resources.leavesHandles(suspect.candidate.test)) continue;
        (memoryPerRun(suspect) > UNMISTAKABLE_LEAK ? unmistakable : suspects).push(suspect);
      }
    }
    for (const { candidate } of suspects) stillInDoubt.add(candidate);
    for (const { candidate } of unmistakable) stillInDoubt.delete(candidate);
    inDoubt = candidates.filter((candidate) => stillInDoubt.has(candidate));
  }
  const position = (suspect: Suspect): number => candidates.indexOf(suspect.candidate);
  const inOrder = (some: Suspect[]): Suspect[] => some.sort((a, b) => position(a) - position(b));
  return inOrder([...unmistakable, ...(await stillSuspectWhenWarm(stage, inOrder(suspects ?? [])))]);
}

/** V8 samples at one interval at a time, so each costs a pass. */
function byInterval(candidates: Candidate[], intervals: Map<Candidate, number>): Map<number, Candidate[]> {
  const groups = new Map<number, Candidate[]>();
  for (const candidate of replayable(candidates)) {
    const interval = intervals.get(candidate) ?? 1;
    if (!groups.get(interval)?.push(candidate)) groups.set(interval, [candidate]);
  }
  return groups;
}
