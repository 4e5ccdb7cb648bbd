import type { HolderCode } from '../../keeping/holder-code.ts';
import type { Candidate } from '../../replay/candidate.ts';
import { exceeds } from '../../replay/memory-guard.ts';
import { type ReplaySession, replayOnce } from '../../replay/replay-pass.ts';
import type { Inquiry } from '../inquiry.ts';
import type { Keeper } from '../measure/keeper.ts';
import type { GrowthLog } from './growth-log.ts';

/** One growing holder of one test, while the test's suite is open. */
export interface HolderTrial {
  inquiry: Inquiry;
  session: ReplaySession;
  candidate: Candidate;
  keeper: Pick<Keeper, 'frames' | 'holderType' | 'hasFakeTimers'>;
  code: HolderCode | undefined;
  holder(): object | undefined;
  log: GrowthLog;
  /** Those of all the test's holders, so that one run serves each. */
  logs: GrowthLog[];
  /** False where only the code can be read, as for a chain, which has no size. */
  isMeasured: boolean;
  /** Whether to look, by many runs, for a cap that the code does not show. */
  soak: 'if-quick' | 'if-required' | 'done';
}

export type Proof =
  /** `exhausted`: the test could not run again once the holder had taken all there was. */
  | { outcome: 'leak'; passedItsLimit?: boolean; outlivedItsSweep?: boolean; exhausted?: string }
  /** `ofHolder`: it is so whichever test adds to the holder. */
  | { outcome: 'harmless'; why: string; ofHolder: boolean }
  | { outcome: 'doubt' | 'unchecked'; why: string };

/** False when the test did not pass, which leaves it unchecked. */
export async function runCounted({
  session,
  candidate,
  logs,
}: Pick<HolderTrial, 'session' | 'candidate' | 'logs'>): Promise<boolean> {
  for (const log of logs) log.runStarts();
  await replayOnce(session, candidate);
  if (candidate.unchecked !== undefined) return false;
  for (const log of logs) log.runEnded();
  return true;
}

/** A run in conditions that the checker made up, so a failure is not held against the test. */
export async function runProbe({ session, candidate }: HolderTrial): Promise<boolean> {
  const standIn = { ...candidate };
  await replayOnce(session, standIn);
  return standIn.unchecked === undefined;
}

/** Runs until the holder has stopped growing, or is seen to grow after `runs` more. False when that was cut short. */
export async function runOn(trial: HolderTrial, runs: number): Promise<boolean> {
  const { log, inquiry } = trial;
  for (let done = 0; !log.hasStopped && (done < runs || !log.isAtPeak); done++) {
    if (inquiry.remainingMs() === 0 || exceeds(inquiry.memoryLimit) || !(await runCounted(trial))) return false;
  }
  return true;
}
