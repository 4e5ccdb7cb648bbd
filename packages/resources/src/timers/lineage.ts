import { hasGate } from '../allocation/gate.ts';
import { findMakerCheaply } from '../hot-loops.ts';
import type { CallerRule, Maker } from '../maker.ts';
import type { AnyFunction } from '../patch.ts';
import type { Request } from '../resource.ts';
import { isInReplay, isTracking, requestBy } from '../tracking.ts';
import { takePredecessor } from './predecessors.ts';

export interface TimerRequest extends Request {
  /** The timer continues a loop whose previous timer outlived its test. */
  rearmed?: boolean;
}

// No test is blamed for the timers that a test tool's own hooks set. In a replay they are tracked
// all the same, so that they can be cleared.
const IN_REPLAY: CallerRule = { inToolsHooks: true };
const IN_REAL_RUN: CallerRule = {};

export function findTimerMaker(entry: AnyFunction, callback: unknown, delay: unknown): Maker | undefined {
  if (!isTracking()) return undefined;
  const detail = typeof delay === 'number' ? delay : undefined;
  return findMakerCheaply({ entry, callback, source: 0, detail }, isInReplay() ? IN_REPLAY : IN_REAL_RUN);
}

function requestTimerBy(maker: Maker, predecessor: Request['cause']): TimerRequest {
  const { frames, number, cause, refused } = requestBy(maker, 'timer', predecessor);
  return { frames, number, cause, refused, rearmed: predecessor !== undefined };
}

/**
 * Returns undefined for a timer in a hot loop, whose record can be deferred. A timer that continues
 * an earlier one is always recorded at once.
 */
export function requestUnlessHot(maker: Maker, callback: unknown): TimerRequest | undefined {
  const predecessor = takePredecessor(maker, callback);
  return maker.reused && !predecessor && !hasGate() ? undefined : requestTimerBy(maker, predecessor);
}

export function requestTimer(entry: AnyFunction, callback: unknown, delay: unknown): TimerRequest | undefined {
  const maker = findTimerMaker(entry, callback, delay);
  return maker && requestTimerBy(maker, takePredecessor(maker, callback));
}
