import { now } from '@leaktight/resources';
import type { Candidate } from '../../replay/candidate.ts';
import { MEGABYTE } from '../../replay/memory-guard.ts';
import { type ReplaySession, replayable } from '../../replay/replay-pass.ts';
import { AdditionWatch } from '../measure/addition-watch.ts';
import { type RoundsResult, sampledRounds } from '../measure/sampled-rounds.ts';
import { SizeWatch } from '../measure/size-watch.ts';
import { traceRounds } from '../measure/trace-rounds.ts';
import { type Group, screen } from '../screen/screen.ts';
import { candidatesOf, memoryPerRun, type Suspect } from '../suspect.ts';
import { roundsFor, SCREEN, STEPS, type Step } from './steps.ts';
import { stillSuspectWhenWarm } from './warm-up.ts';

/** Compiler noise is never this large, and more rounds of such a leak would fill the heap. */
const UNMISTAKABLE_LEAK = 16 * MEGABYTE;

/** The candidates that leave memory behind in every round, in their order. */
export async function findSuspects(
  session: ReplaySession,
  candidates: Candidate[],
  alwaysCensus: boolean,
): Promise<Suspect[]> {
  const groups = await screen(session, replayable(candidates), alwaysCensus);
  const suspects: Suspect[] = [];
  // A census makes V8 learn all code anew, which is noise for whatever is sampled after it.
  groups.sort((a, b) => Number(a.needsCensus) - Number(b.needsCensus) || a.interval - b.interval);
  for (const group of groups) suspects.push(...(await narrowDown(session, group)));
  return suspects.sort((a, b) => candidates.indexOf(a.candidate) - candidates.indexOf(b.candidate));
}

/** What one round leaves may only have replaced the last. The figure for buffers is net. */
function isUnmistakable(suspect: Suspect): boolean {
  return (suspect.rounds.length > 1 ? memoryPerRun(suspect) : suspect.externalBytes) > UNMISTAKABLE_LEAK;
}

async function narrowDown(session: ReplaySession, group: Group): Promise<Suspect[]> {
  const unmistakable: Suspect[] = [];
  let inDoubt = replayable(group.members);
  let earlier: Suspect[] | undefined;
  for (const step of STEPS) {
    if (inDoubt.length === 0) break;
    const { suspects, leftResources } =
      (step === SCREEN && group.screened) || (await takeStep(session, step, { ...group, members: inDoubt }, earlier));
    // A test that leaves handles fails anyway, and its heap is judged once they are closed.
    const kept = suspects.filter(({ candidate }) => !session.resources.leavesHandles(candidate.test));
    unmistakable.push(...kept.filter(isUnmistakable));
    earlier = kept.filter((suspect) => !isUnmistakable(suspect));
    const settled = new Set(candidatesOf(unmistakable));
    const suspected = new Set(candidatesOf(earlier));
    inDoubt = replayable(inDoubt).filter(
      (one) => !settled.has(one) && (suspected.has(one) || leftResources.has(one.test)),
    );
  }
  return [...unmistakable, ...(await stillSuspectWhenWarm(session, earlier ?? [], group.interval))];
}

async function takeStep(session: ReplaySession, step: Step, group: Group, earlier?: Suspect[]): Promise<RoundsResult> {
  const start = now();
  const { members, interval, needsCensus } = group;
  const watchesSizes = earlier?.some(({ grownCollections }) => grownCollections.length > 0) ?? true;
  const watch = watchesSizes ? (needsCensus ? new SizeWatch(session) : new AdditionWatch(session)) : undefined;
  const plan = { rounds: roundsFor(step, members, interval), interval, earlier, watch, thorough: step.thorough };
  try {
    const result = await sampledRounds({ ...session, lenient: !earlier }, members, plan);
    traceRounds(step.name, group, result, now() - start);
    return result;
  } finally {
    watch?.release();
  }
}
