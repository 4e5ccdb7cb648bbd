import { now } from '@leaktight/resources';
import type { Candidate } from './candidate.ts';
import { MEGABYTE } from './memory-guard.ts';
import { type ReplayStage, replayable } from './replay-pass.ts';
import { sampledRounds } from './sampled-rounds.ts';
import { intervalFor } from './sampling-interval.ts';
import { memoryPerRun, type Suspect } from './suspect.ts';
import { traceReplay } from './trace.ts';

/** Each step replays only what the one before left in doubt. Most compiler noise ends within the second. */
const STEPS = [
  { name: 'screen', rounds: 2 },
  { name: 'confirm', rounds: 2 },
  { name: 'confirm again', rounds: 4 },
];

/** Compiler noise is never this large, and more rounds of such a leak would fill the heap. */
const UNMISTAKABLE_LEAK = 16 * MEGABYTE;

/** The candidates that leave memory behind in every round, in their order. */
export async function findSuspects(
  stage: ReplayStage,
  candidates: Candidate[],
  alwaysWatchSizes: boolean,
): Promise<Suspect[]> {
  const unmistakable: Suspect[] = [];
  let inDoubt = candidates;
  let suspects: Suspect[] | undefined;
  for (const { name, rounds } of STEPS) {
    const earlier = suspects;
    const stillInDoubt = new Set<Candidate>();
    suspects = [];
    for (const [interval, members] of byInterval(inDoubt)) {
      const start = now();
      const plan = { rounds, interval, earlier, watchSizes: alwaysWatchSizes || interval > 1 };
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
    inDoubt = inDoubt.filter((candidate) => stillInDoubt.has(candidate));
  }
  const position = (suspect: Suspect): number => candidates.indexOf(suspect.candidate);
  return [...unmistakable, ...(suspects ?? [])].sort((a, b) => position(a) - position(b));
}

/** V8 samples at one interval at a time, so each costs a pass. */
function byInterval(candidates: Candidate[]): Map<number, Candidate[]> {
  const groups = new Map<number, Candidate[]>();
  for (const candidate of replayable(candidates)) {
    const interval = intervalFor(candidate.weight);
    if (!groups.get(interval)?.push(candidate)) groups.set(interval, [candidate]);
  }
  return groups;
}
