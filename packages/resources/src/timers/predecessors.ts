import { currentEpoch } from '../epoch.ts';
import type { Maker } from '../maker.ts';
import type { Resource } from '../resource.ts';
import { isTracking, running } from '../tracking.ts';
import { forgetEndedTimers } from './pending.ts';

// A loop such as `while (true) await sleep(50)` sets its next timer outside any timer's callback, perhaps during
// another test. Following promises would slow every test, so the next timer is recognised by its stack or callback.

type FiredTimer = Resource & { rearmed: boolean };

interface Predecessor {
  timer: FiredTimer;
  callback: WeakRef<object>;
  firedIn: number;
}

const REMEMBERED = 32;
const predecessors: Predecessor[] = [];

export function firedAfterItsTime(timer: FiredTimer, callback: object): void {
  if (!isTracking()) return;
  predecessors.unshift({ timer, callback: new WeakRef(callback), firedIn: currentEpoch() });
  if (predecessors.length > REMEMBERED) predecessors.pop();
}

export function forgetPredecessors(): void {
  predecessors.length = 0;
}

/**
 * Forgets fired timers unless they belong to a loop that is known to be running, so that the heap
 * check does not find their records.
 */
export function forgetLoneTimers(): void {
  forgetEndedTimers();
  predecessors.splice(0, predecessors.length, ...predecessors.filter(({ timer }) => timer.rearmed));
}

function continues({ frames }: Maker, callback: unknown, earlier: Predecessor): boolean {
  const before = earlier.timer.frames;
  // A new test can produce the same whole stack, through a shared hook, so an equal stack counts
  // only if the earlier timer is recent. A shorter stack always counts: only the loop itself goes
  // on without the frames that started it.
  const isRecent = earlier.firedIn === currentEpoch() || earlier.timer.rearmed;
  if (isRecent && callback !== undefined && earlier.callback.deref() === callback) return true;
  return (
    (isRecent || frames.length < before.length) &&
    frames.every(({ url, line, column }, at) => {
      const frame = before[at];
      return frame?.line === line && frame.column === column && frame.url === url;
    })
  );
}

export function takePredecessor(maker: Maker, callback: unknown): FiredTimer | undefined {
  const { timer } = running;
  if (maker.calledByRunner || predecessors.length === 0) return undefined;
  const index = predecessors.findIndex((earlier) =>
    timer ? earlier.timer === timer : continues(maker, callback, earlier),
  );
  return index < 0 ? undefined : predecessors.splice(index, 1)[0]?.timer;
}
