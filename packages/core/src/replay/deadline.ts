import { hasRequestsInFlight } from '@leaktight/guard';
import { trackingCostMs } from '@leaktight/heap';
import { now, pendingTimers, realTimers, Timer } from '@leaktight/resources';
import { idleTime } from './event-loop.ts';
import type { ReplayFailure } from './replayer.ts';

/** How long a replay may work. The sampler and a busy machine both slow it. */
export function replayDeadline(realMs: number): number {
  return 5000 + 20 * realMs;
}

/** How long a replay may sit idle. The sampler does not lengthen a wait, so this can be far shorter. */
export function idleDeadline(realMs: number): number {
  return 300 + 3 * realMs;
}

const STUCK = 'it waits for something that does not come';
const WAITS_FOR_TIMER = 'it waits far longer than its real run took';
/** The other words of `withDeadline`, and Vitest's when the test's own limit comes first. */
const OUT_OF_TIME = /^(still running after \d+ s|(Test|Hook) timed out in \d+ms)/;

export function ranOutOfTime({ message }: ReplayFailure): boolean {
  return message === STUCK || message === WAITS_FOR_TIMER || OUT_OF_TIME.test(message);
}

/** Whether more time would not have helped. A replay that was waiting for a timer, as a rate limiter does, is only slow. */
export function hasHung({ message }: ReplayFailure, wasMostlyIdle: boolean): boolean {
  return message === STUCK || (wasMostlyIdle && OUT_OF_TIME.test(message));
}

/** Ends the latest wait. Replays never overlap, so there is no other. */
let expireLatest: (() => void) | undefined;

export function expireDeadline(): void {
  expireLatest?.();
}

const timersDueBy = (time: number): Timer[] =>
  pendingTimers().filter((timer): timer is Timer => timer instanceof Timer && !timer.silenced && timer.dueAt <= time);

/** A wait such as Testing Library's `waitFor` cleans up when its timer fires. Left running, it would disturb other replays. */
function endWaits(timers: Timer[], startedAt: number): void {
  const own = timers.filter(({ repeats, dueAt, delay }) => !repeats && dueAt - delay >= startedAt);
  for (const timer of own.sort((a, b) => a.dueAt - b.dueAt)) {
    try {
      if (timer.state() === 'open') timer.fireNow();
    } catch {
      // It was called before its time, so a fault is not the code's.
    }
  }
}

/** Rejects when `work` takes too long, or sits idle too long. The work itself cannot be stopped, only left behind. */
export function withDeadline(
  work: () => unknown,
  limitMs: number,
  idleLimitMs = Number.POSITIVE_INFINITY,
): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const startedAt = now();
    const costAtStart = trackingCostMs();
    let idleSince = idleTime();
    let isExpired = false;
    const look = (): void => {
      // V8's walks of the heap are the checker's time, and are given back.
      const endsAt = startedAt + limitMs + trackingCostMs() - costAtStart;
      if (now() >= endsAt) {
        expire(`still running after ${Math.round(limitMs / 1000)} s`);
        return;
      }
      // The event loop is also idle while Node's thread pool works for the replay.
      if (hasRequestsInFlight()) idleSince = idleTime();
      const idleLeftMs = idleLimitMs - (idleTime() - idleSince);
      if (idleLeftMs > 0) {
        timer = realTimers.setTimeout(look, Math.min(idleLeftMs, endsAt - now()));
        return;
      }
      const timers = timersDueBy(endsAt);
      isExpired = true;
      endWaits(timers, startedAt);
      realTimers.setImmediate(expire, timers.length > 0 ? WAITS_FOR_TIMER : STUCK);
    };
    let timer = realTimers.setTimeout(look, Math.min(limitMs, idleLimitMs));
    const end = (): void => {
      realTimers.clearTimeout(timer);
      if (expireLatest === expire) expireLatest = undefined;
    };
    const expire = (why = 'it was stopped'): void => {
      end();
      reject(new Error(why));
    };
    expireLatest = expire;
    new Promise((settle) => settle(work()))
      .then(
        (result) => isExpired || resolve(result),
        (error) => isExpired || reject(error),
      )
      .finally(end);
  });
}
