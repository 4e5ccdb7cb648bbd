import { nextMacrotask } from '@leaktight/heap';
import { scriptPath } from '@leaktight/known';
import { excuseTimersLike, type PendingTimer } from '@leaktight/resources';
import type { Result } from '@leaktight/rule';
import type { Sweeps } from '../keeping/code/sweeps.ts';
import { withLogpoints } from '../keeping/logpoints.ts';
import { fireEarly } from '../probes/early-timers.ts';
import { EXPERIMENTS } from '../probes/limits.ts';
import { ranUnderFakeTimers } from '../probes/watch.ts';
import { timersThatMayRemove } from '../retention/timers-near.ts';
import { BROKE, HELD, MAY_NOT_ALTER, type Trial } from './trial.ts';

/** What came of showing a holder's code a later time. */
export interface LaterTime {
  /** The clocks that were moved are the ones that the test uses, and not fake ones. */
  movedClocks: boolean;
  /** A sweep of the holder compared an age. */
  checkedAge: boolean;
  /** The holder's code was told the later time. It is not where it saved a clock function earlier. */
  readClock: boolean;
}

/** Why entries that stayed do not show that the expiry is broken. */
export function whyExpiryIsUntried(
  sweeps: Sweeps,
  { movedClocks, checkedAge, readClock }: LaterTime,
): string | undefined {
  if (sweeps.onReading && !sweeps.onAdding && !checkedAge)
    return 'its code drops old entries when it is read, which this test does not do';
  if (!movedClocks && (sweeps.byTimer || checkedAge)) return 'the test has put fake timers in place of the clocks';
  return checkedAge && !readClock ? 'its code reads a clock that the checker cannot move' : undefined;
}

/** Moves the clocks on in steps, lets the holder's timers fire, runs the test, and sees whether the replays' entries go. */
async function expiresLater(trial: Trial, fired: PendingTimer[]): Promise<boolean> {
  const { bench, retention, clocks, size } = trial;
  const { holder, candidate, perRun, evidence } = retention;
  const sizeBefore = size();
  const added = Math.min(sizeBefore, (holder?.growthBy(candidate.test).grew ?? 0) * perRun);
  const hasExpired = (): boolean => sizeBefore + perRun - size() >= EXPERIMENTS.expiredShare * added;
  // Where each entry has a timer of its own, only the latest can go. The timers of earlier passes have been cleared, and
  // an entry that was moved to a new key is out of its timer's reach.
  const latest = Math.min(added, EXPERIMENTS.watchRuns * perRun);
  const withOwnTimers = trial.usesNewKeys ? 1 : Math.max(1, EXPERIMENTS.expiredShare * latest);
  const probe = (): Promise<boolean> => trial.run({ isProbe: true });
  for (const step of EXPERIMENTS.clockStepsMs.slice(evidence.source?.removes ? 0 : -1)) {
    const lastPassingMs = clocks.aheadMs;
    bench.clocksAheadMs += step;
    clocks.aheadMs = bench.clocksAheadMs;
    const timers = timersThatMayRemove(retention, bench.scripts).filter(({ delay }) => delay <= clocks.aheadMs);
    const sizeAtStep = size();
    for (const timer of timers) fireEarly(timer);
    fired.push(...timers);
    await nextMacrotask();
    const removed = sizeAtStep - size();
    if (hasExpired() || (timers.some(({ repeats }) => !repeats) && removed >= withOwnTimers)) return true;
    const sizeNow = size();
    const passed = await probe();
    // A holder that no longer grows was put aside for a new one.
    if (hasExpired() || (passed && size() <= sizeNow && (await probe()) && size() <= sizeNow)) return true;
    if (passed) continue;
    clocks.aheadMs = lastPassingMs;
    break;
  }
  return false;
}

export async function tryExpiry(trial: Trial): Promise<Result> {
  const { bench, retention } = trial;
  const { code, frames, holder } = retention;
  if (!holder) return { outcome: 'not-tried', why: 'a chain has no size to follow' };
  if (!trial.mayAlter) return MAY_NOT_ALTER;
  let checkedAge = false;
  const reached = (): void => {
    checkedAge = true;
  };
  const points = code?.ageChecks.map((offset) => ({ url: code.url, offset, expressions: [], mostHits: 1, reached }));
  const fired: PendingTimer[] = [];
  if (await withLogpoints(bench, points ?? [], () => expiresLater(trial, fired))) {
    for (const timer of fired) excuseTimersLike(timer);
    return HELD;
  }
  const readClock = frames.some(({ url }) => trial.clocks.readers.has(scriptPath(url)));
  const why =
    code && whyExpiryIsUntried(code.sweeps, { movedClocks: !ranUnderFakeTimers(frames), checkedAge, readClock });
  if (why) return { outcome: 'not-tried', why };
  if (checkedAge || (fired.length > 0 && code?.sweeps.byTimer)) retention.broken = 'expiry';
  return BROKE;
}
