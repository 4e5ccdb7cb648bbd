import { type ReplaySession, replayOnce, replayPass } from '../../replay/replay-pass.ts';
import { CONFIRM } from '../limits.ts';
import { sampledRounds } from '../measure/sampled-rounds.ts';
import { candidatesOf, memoryPerRun, type Suspect } from '../suspect.ts';
import { traceReplay } from '../trace.ts';

const { mostRuns, leastRuns, ms, bytes, sampledRounds: rounds } = CONFIRM.warmUp;

/**
 * V8 can go on learning a test's code for dozens of runs, and what it keeps then looks like a leak. This drops the
 * suspects that leave nothing once they are warm, which saves them a soak and their file a snapshot.
 */
export async function stillSuspectWhenWarm(
  session: ReplaySession,
  suspects: Suspect[],
  interval: number,
): Promise<Suspect[]> {
  const sampled = suspects.filter(({ grownCollections }) => grownCollections.length === 0);
  const total = (measure: (suspect: Suspect) => number): number => sampled.reduce((sum, one) => sum + measure(one), 0);
  const runs = Math.min(
    mostRuns,
    Math.floor(ms / total(({ candidate }) => candidate.durationMs)),
    Math.floor(bytes / total(memoryPerRun)),
  );
  // A coarse sampler can miss a small leak in any one round.
  if (sampled.length === 0 || interval > 1 || runs < leastRuns) return suspects;
  const candidates = candidatesOf(sampled);
  const lenient = { ...session, lenient: true };
  await replayPass(lenient, candidates, async (neighbours) => {
    for (let run = 0; run < runs; run++) for (const candidate of neighbours) await replayOnce(lenient, candidate);
  });
  await session.resources.passEnded();
  const cleared = new Set(candidates);
  // Optimised code allocates from other places, so what the suspects left earlier is no guide.
  const found = await sampledRounds(lenient, candidates, { rounds, interval, thorough: true });
  for (const { candidate } of found.suspects) cleared.delete(candidate);
  traceReplay('warm-up: %d of %d suspects leave nothing after %d more runs', cleared.size, sampled.length, runs);
  return suspects.filter(({ candidate }) => !cleared.has(candidate));
}
