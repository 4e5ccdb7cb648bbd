import { now } from '@leaktight/resources';
import type { Candidate } from '../../replay/candidate.ts';
import type { ReplaySession } from '../../replay/replay-pass.ts';
import { CONFIRM } from '../limits.ts';
import { CollectionWatch } from '../measure/collection-watch.ts';
import { maySkipRound } from '../measure/recurring-samples.ts';
import { type RoundsResult, type Settled, sampledRounds } from '../measure/sampled-rounds.ts';
import { traceRounds } from '../measure/trace-rounds.ts';
import type { Group } from '../screen/groups.ts';
import type { Screened } from '../screen/screen.ts';
import { candidatesOf, memoryPerRun, type Suspect } from '../suspect.ts';
import { roundsFor, STEPS, type Step } from './steps.ts';
import { stillSuspectWhenWarm } from './warm-up.ts';

interface Known {
  /** Tests that fail already. A second leak of theirs shows once the first is mended. */
  failing: ReadonlySet<Candidate>;
  settled: Settled;
  /** Is told of the holders that each step saw growing. */
  onKeepers(keepers: RoundsResult['keepers']): void;
}

/** Of the screen's suspects, those that go on leaving memory behind in every round. */
export async function confirm(session: ReplaySession, groups: Screened[], known: Known): Promise<Suspect[]> {
  const suspects: Suspect[] = [];
  // A census makes V8 learn all code anew, which is noise for whatever is sampled after it.
  const ordered = groups.toSorted((a, b) => Number(a.census) - Number(b.census) || a.interval - b.interval);
  for (const group of ordered) suspects.push(...(await narrowDown(session, group, known)));
  return suspects;
}

/** What one round leaves may only have replaced the last. The figure for buffers is net. */
export function isUnmistakable(suspect: Suspect): boolean {
  return (suspect.rounds.length > 1 ? memoryPerRun(suspect) : suspect.externalBytes) > CONFIRM.unmistakableBytes;
}

async function narrowDown(
  session: ReplaySession,
  group: Screened,
  { failing, settled, onKeepers }: Known,
): Promise<Suspect[]> {
  const unmistakable: Suspect[] = [];
  let result: RoundsResult = group;
  for (const step of [...STEPS, undefined]) {
    // A test that leaves handles fails anyway, and its heap is judged once they are closed.
    const kept = result.suspects.filter(
      ({ candidate }) => !failing.has(candidate) && !session.resources.leavesHandles(candidate.test),
    );
    unmistakable.push(...kept.filter(isUnmistakable));
    const earlier = kept.filter((suspect) => !isUnmistakable(suspect) && suspect.candidate.unchecked === undefined);
    if (!step) return [...unmistakable, ...(await stillSuspectWhenWarm(session, earlier, group.interval))];
    const members = candidatesOf(earlier);
    if (members.length === 0) break;
    result = await takeStep(session, step, { ...group, members }, earlier, settled);
    onKeepers(result.keepers);
  }
  return unmistakable;
}

async function takeStep(
  session: ReplaySession,
  step: Step,
  group: Group,
  earlier: Suspect[],
  settled: Settled,
): Promise<RoundsResult> {
  const start = now();
  const { members, interval } = group;
  const census = group.census && earlier.some(({ grownCollections }) => grownCollections.length > 0);
  const maySkip = earlier.some(({ rounds }) => rounds.flat().some(maySkipRound));
  const watch = new CollectionWatch(session);
  const plan = {
    rounds: Math.max(roundsFor(step, members, interval), maySkip ? CONFIRM.roundsToTellSkips : 0),
    interval,
    earlier,
    watch,
    census,
    settled,
    // What waits for a finalizer would cost a whole step more.
    thorough: true,
  };
  try {
    const result = await sampledRounds(session, members, plan);
    traceRounds(step.name, group, result, now() - start);
    return result;
  } finally {
    watch.release();
  }
}
