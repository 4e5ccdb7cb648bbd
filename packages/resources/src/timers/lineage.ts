import { currentEpoch } from '../epoch.ts';
import type { Maker } from '../maker.ts';
import type { AnyFunction } from '../patch.ts';
import type { Request } from '../resource.ts';
import { isTracking, requestBy, running } from '../tracking.ts';
import { findTimerMaker } from './bursts.ts';
import type { Timer } from './timer.ts';

// A loop such as `while (true) await sleep(50)` sets its next timer outside any timer's callback, perhaps during
// another test. Following promises would slow every test, so the next timer is recognised by its stack or callback.

interface Predecessor {
  timer: Timer;
  callback: WeakRef<object>;
  firedIn: number;
}

const REMEMBERED = 32;
const predecessors: Predecessor[] = [];

export function firedAfterItsTime(timer: Timer, callback: object): void {
  if (!isTracking()) return;
  predecessors.unshift({ timer, callback: new WeakRef(callback), firedIn: currentEpoch() });
  if (predecessors.length > REMEMBERED) predecessors.pop();
}

export function forgetPredecessors(): void {
  predecessors.length = 0;
}

/** Keeps only the loops that are known to be going, so that no record is left for a heap check to find. */
export function forgetLoneTimers(): void {
  predecessors.splice(0, predecessors.length, ...predecessors.filter(({ timer }) => timer.rearmed));
}

function continues({ frames }: Maker, callback: unknown, earlier: Predecessor): boolean {
  const before = earlier.timer.frames;
  // A new test can repeat a whole stack, through a shared hook. It cannot lose the frames that started the loop.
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

function takePredecessor(maker: Maker, callback: unknown): Timer | undefined {
  const { timer } = running;
  if (maker.calledByRunner || predecessors.length === 0) return undefined;
  const index = predecessors.findIndex((earlier) =>
    timer ? earlier.timer === timer : continues(maker, callback, earlier),
  );
  return index < 0 ? undefined : predecessors.splice(index, 1)[0]?.timer;
}

export interface TimerRequest extends Request {
  rearmed: boolean;
}

export function requestTimer(entry: AnyFunction, callback: unknown, delay: unknown): TimerRequest | undefined {
  const maker = isTracking() ? findTimerMaker(entry, callback, delay) : undefined;
  if (!maker) return undefined;
  const predecessor = takePredecessor(maker, callback);
  const { frames, number, cause, refused } = requestBy(maker, 'timer', predecessor);
  return { frames, number, cause, refused, rearmed: predecessor !== undefined };
}
