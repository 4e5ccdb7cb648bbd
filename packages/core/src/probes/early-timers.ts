import { nextMacrotask } from '@leaktight/heap';
import { whoseCode } from '@leaktight/known';
import type { PendingTimer } from '@leaktight/resources';
import { releaseQuietly } from '../ledger/replays.ts';
import type { Candidate } from '../replay/candidate.ts';
import type { ReplaySession } from '../replay/replay-session.ts';
import { SHORT_TIMER_MS } from '../replay/short-timers.ts';

export function fireEarly(timer: PendingTimer): void {
  try {
    timer.fireNow();
  } catch {
    // It was called before its time, so a fault is not the code's.
  }
}

/** A test's own timer would only carry on with a run that is over. */
const mayCleanUp = ({ repeats, frames }: PendingTimer): boolean =>
  !repeats && whoseCode(frames[0]?.url ?? '').whose !== 'test';

/**
 * Brings to an end the timers that each replay of a test has set anew. What such a timer holds, or is about to remove,
 * goes with it: that is no leak of the heap's, and the timer has a verdict of its own.
 */
export async function endTimersOf(
  { resources, guard, containment }: ReplaySession,
  { test }: Candidate,
): Promise<void> {
  const longTimers = (): PendingTimer[] =>
    resources.timersOfEachRun(test).filter(({ delay }) => delay > SHORT_TIMER_MS);
  const toFire = longTimers().filter(mayCleanUp);
  if (toFire.length > 0) {
    guard?.turnOf(test);
    for (const timer of toFire) fireEarly(timer);
    await nextMacrotask();
    await guard?.stragglers();
    guard?.turnEnded();
    containment.takeIncident();
  }
  for (const timer of longTimers()) releaseQuietly(timer);
}
