import { currentEpoch } from '../epoch.ts';
import { findMaker, type Maker } from '../maker.ts';
import type { AnyFunction } from '../patch.ts';
import { isInReplay } from '../tracking.ts';

// A stack costs as much as fifty timers. Once a test has set the same timer many times, the last stack is reused.

interface Burst {
  timers: number;
  maker: Maker | undefined;
}

const TIMERS_BEFORE_REUSE = 200;
const MOST_BURSTS = 500;
const sourceOf = Function.prototype.toString;

const bursts = new Map<string, Burst>();
let epoch = 0;
let timersInEpoch = 0;

export function forgetBursts(): void {
  bursts.clear();
  timersInEpoch = 0;
}

export function findTimerMaker(entry: AnyFunction, callback: unknown, delay: unknown): Maker | undefined {
  if (epoch !== currentEpoch()) {
    epoch = currentEpoch();
    if (timersInEpoch > TIMERS_BEFORE_REUSE) bursts.clear();
    timersInEpoch = 0;
  }
  // No test is blamed for these, but a replay's must be known, so that they can be ended.
  const rule = { inToolsHooks: isInReplay() };
  if (++timersInEpoch <= TIMERS_BEFORE_REUSE) return findMaker(entry, rule);
  const source = typeof callback === 'function' ? sourceOf.call(callback) : '';
  const key = `${entry.name} ${typeof delay === 'number' ? delay : ''} ${source}`;
  const burst = bursts.get(key) ?? { timers: 0, maker: undefined };
  if (bursts.size < MOST_BURSTS) bursts.set(key, burst);
  // Callbacks with the same text can come from different code, so a stack that is nobody's is never reused.
  if (++burst.timers <= TIMERS_BEFORE_REUSE || !burst.maker) burst.maker = findMaker(entry, rule);
  return burst.maker;
}
