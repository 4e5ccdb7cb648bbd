import { trackingCostMs } from '@leaktight/heap';
import { realTimers } from '@leaktight/resources';
import type { ReplayFailure } from './replayer.ts';

/** How long a replay may take before it counts as hanging. The sampler and a busy machine both slow it. */
export function replayDeadline(usualMs: number): number {
  return 5000 + 20 * usualMs;
}

/** The words of `withDeadline`, and Vitest's when the test's own limit comes first. */
const OUT_OF_TIME = /^(still running after \d+ s|(Test|Hook) timed out in \d+ms)/;

export function ranOutOfTime({ message }: ReplayFailure): boolean {
  return OUT_OF_TIME.test(message);
}

/** Ends the latest wait. Replays never overlap, so there is no other. */
let expireLatest: (() => void) | undefined;

export function expireDeadline(): void {
  expireLatest?.();
}

/** Rejects when `work` takes too long. The work itself cannot be stopped, only left behind. */
export function withDeadline(work: () => unknown, limitMs: number): Promise<unknown> {
  return new Promise((resolve, reject) => {
    let costSeen = trackingCostMs();
    const timeIsUp = (): void => {
      // V8's walks of the heap are the checker's time, and are given back.
      const owed = trackingCostMs() - costSeen;
      costSeen += owed;
      if (owed > 0) timer = realTimers.setTimeout(timeIsUp, owed);
      else expire(`still running after ${Math.round(limitMs / 1000)} s`);
    };
    let timer = realTimers.setTimeout(timeIsUp, limitMs);
    const end = (): void => {
      realTimers.clearTimeout(timer);
      if (expireLatest === expire) expireLatest = undefined;
    };
    const expire = (why = 'it was stopped'): void => {
      end();
      reject(new Error(why));
    };
    expireLatest = expire;
    new Promise((settle) => settle(work())).then(resolve, reject).finally(end);
  });
}
