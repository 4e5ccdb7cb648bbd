import type { Candidate } from '../../replay/candidate.ts';
import { MEGABYTE } from '../../replay/memory-guard.ts';
import { CONFIRM } from '../limits.ts';
import { maySkipRound } from './recurring-samples.ts';
import { collectionMs, type SamplerContext, samplePass } from './sampled-pass.ts';
import type { Screened } from './screen.ts';
import { candidatesOf, memoryPerRun, type Suspect } from './suspect.ts';

export interface Step {
  name: string;
  leastRounds: number;
  mostRounds: number;
}

/** Each step replays only what the one before left in doubt. Most compiler noise ends within the second. */
export const STEPS: Step[] = [
  { name: 'confirm', leastRounds: 2, mostRounds: 6 },
  { name: 'confirm again', leastRounds: 4, mostRounds: 16 },
];

/** A step ends with a full collection. Rounds that cost less than that may make the next step unnecessary. */
export function roundsFor({ leastRounds, mostRounds }: Step, members: Candidate[], interval: number): number {
  const samplingMs = (weight: number): number => (interval === 1 ? (weight / MEGABYTE) * CONFIRM.exactSamplingMs : 0);
  const roundMs = members.reduce((ms, { durationMs, weight }) => ms + durationMs + samplingMs(weight), 0);
  return Math.max(leastRounds, Math.min(mostRounds, Math.floor(collectionMs() / roundMs)));
}

/** What a single round leaves may only have replaced what the last one left, so then only buffers count, which are net. */
export function isUnmistakable(suspect: Suspect): boolean {
  return (suspect.rounds.length > 1 ? memoryPerRun(suspect) : suspect.externalBytes) > CONFIRM.unmistakableBytes;
}

/** Of the screen's suspects, those that are still `isOpen` and go on leaving memory behind in every round. */
export async function confirm(
  context: SamplerContext,
  groups: Screened[],
  isOpen: (candidate: Candidate) => boolean,
): Promise<Suspect[]> {
  const confirmed: Suspect[] = [];
  // A census makes V8 learn all code anew, which is noise for whatever is sampled after it.
  for (const group of groups.toSorted((a, b) => Number(a.census) - Number(b.census) || a.interval - b.interval)) {
    let { suspects } = group;
    const inDoubt = (): Suspect[] => {
      const open = suspects.filter(({ candidate }) => !candidate.stopped && isOpen(candidate));
      confirmed.push(...open.filter(isUnmistakable));
      return open.filter((suspect) => !isUnmistakable(suspect));
    };
    for (const step of STEPS) suspects = await takeStep(context, step, group, inDoubt());
    const left = await stillSuspectWhenWarm(context, inDoubt(), group.interval);
    confirmed.push(...left);
  }
  return confirmed;
}

async function takeStep(context: SamplerContext, step: Step, group: Screened, earlier: Suspect[]): Promise<Suspect[]> {
  if (earlier.length === 0) return [];
  const { interval } = group;
  const members = candidatesOf(earlier);
  const maySkip = earlier.some(({ rounds }) => rounds.flat().some(maySkipRound));
  return samplePass(context, {
    name: step.name,
    members,
    rounds: Math.max(roundsFor(step, members, interval), maySkip ? CONFIRM.roundsToTellSkips : 0),
    interval,
    earlier,
    census: group.census && earlier.some(({ grownCollections }) => grownCollections.length > 0),
    strict: true,
    // What waits for a finalizer would cost a whole step more.
    thorough: true,
  });
}

/**
 * V8 can go on learning a test's code for dozens of runs, and what it keeps then looks like a leak. This drops the
 * suspects that leave nothing once they are warm, which saves their file a snapshot.
 */
async function stillSuspectWhenWarm(
  context: SamplerContext,
  suspects: Suspect[],
  interval: number,
): Promise<Suspect[]> {
  const { scheduler } = context;
  const { mostRuns, leastRuns, ms, bytes, sampledRounds: rounds } = CONFIRM.warmUp;
  const sampled = suspects.filter(({ grownCollections }) => grownCollections.length === 0);
  const total = (measure: (suspect: Suspect) => number): number => sampled.reduce((sum, one) => sum + measure(one), 0);
  const runs = Math.min(
    mostRuns,
    Math.floor(ms / total(({ candidate }) => candidate.durationMs)),
    Math.floor(bytes / total(memoryPerRun)),
  );
  // A coarse sampler can miss a small leak in any one round.
  if (sampled.length === 0 || interval > 1 || runs < leastRuns) return suspects;
  const members = candidatesOf(sampled);
  await scheduler.pass(members, async (neighbours) => {
    for (let run = 0; run < runs; run++) for (const candidate of neighbours) await scheduler.replay(candidate);
  });
  await scheduler.session.resources.passEnded();
  // Optimised code allocates from other places, so what the suspects left earlier is no guide.
  const warm = candidatesOf(await samplePass(context, { name: 'warmed', members, rounds, interval, thorough: true }));
  return suspects.filter(({ candidate }) => !members.includes(candidate) || warm.includes(candidate));
}
