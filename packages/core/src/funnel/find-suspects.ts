import { now } from '@leaktight/resources';
import { AdditionWatch } from './addition-watch.ts';
import type { Candidate } from './candidate.ts';
import { MEGABYTE } from './memory-guard.ts';
import { type ReplayStage, replayable } from './replay-pass.ts';
import { type RoundsResult, sampledRounds } from './sampled-rounds.ts';
import { type Group, screen } from './screen.ts';
import { SizeWatch } from './size-watch.ts';
import { roundsFor, SCREEN, STEPS, type Step } from './steps.ts';
import { candidatesOf, memoryPerRun, type Suspect } from './suspect.ts';
import { traceRounds } from './trace.ts';
import { stillSuspectWhenWarm } from './warm-up.ts';

/** Compiler noise is never this large, and more rounds of such a leak would fill the heap. */
const UNMISTAKABLE_LEAK = 16 * MEGABYTE;

/** The candidates that leave memory behind in every round, in their order. */
export async function findSuspects(
  stage: ReplayStage,
  candidates: Candidate[],
  alwaysCensus: boolean,
): Promise<Suspect[]> {
  const groups = await screen(stage, replayable(candidates), alwaysCensus);
  const suspects: Suspect[] = [];
  // A census makes V8 learn all code anew, which is noise for whatever is sampled after it.
  groups.sort((a, b) => Number(a.needsCensus) - Number(b.needsCensus) || a.interval - b.interval);
  for (const group of groups) suspects.push(...(await narrowDown(stage, group)));
  return suspects.sort((a, b) => candidates.indexOf(a.candidate) - candidates.indexOf(b.candidate));
}

/** What one round leaves may only have replaced the last. The figure for buffers is net. */
function isUnmistakable(suspect: Suspect): boolean {
  return (suspect.rounds.length > 1 ? memoryPerRun(suspect) : suspect.externalBytes) > UNMISTAKABLE_LEAK;
}

async function narrowDown(stage: ReplayStage, group: Group): Promise<Suspect[]> {
  const unmistakable: Suspect[] = [];
  let inDoubt = replayable(group.members);
  let earlier: Suspect[] | undefined;
  for (const step of STEPS) {
    if (inDoubt.length === 0) break;
    const { suspects, leftResources } =
      (step === SCREEN && group.screened) || (await takeStep(stage, step, { ...group, members: inDoubt }, earlier));
    // A test that leaves handles fails anyway, and its heap is judged once they are closed.
    const kept = suspects.filter(({ candidate }) => !stage.resources.leavesHandles(candidate.test));
    unmistakable.push(...kept.filter(isUnmistakable));
    earlier = kept.filter((suspect) => !isUnmistakable(suspect));
    const settled = new Set(candidatesOf(unmistakable));
    const suspected = new Set(candidatesOf(earlier));
    inDoubt = replayable(inDoubt).filter(
      (one) => !settled.has(one) && (suspected.has(one) || leftResources.has(one.test)),
    );
  }
  return [...unmistakable, ...(await stillSuspectWhenWarm(stage, earlier ?? [], group.interval))];
}

async function takeStep(stage: ReplayStage, step: Step, group: Group, earlier?: Suspect[]): Promise<RoundsResult> {
  const start = now();
  const { members, interval, needsCensus } = group;
  const watchesSizes = earlier?.some(({ grownCollections }) => grownCollections.length > 0) ?? true;
  const watch = watchesSizes ? (needsCensus ? new SizeWatch(stage) : new AdditionWatch(stage)) : undefined;
  const plan = { rounds: roundsFor(step, members, interval), interval, earlier, watch, thorough: step.thorough };
  try {
    const result = await sampledRounds({ ...stage, lenient: !earlier }, members, plan);
    traceRounds(step.name, group, result, now() - start);
    return result;
  } finally {
    watch?.release();
  }
}
