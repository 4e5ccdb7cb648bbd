import { whoseCode } from '@leaktight/known';
import type { Maker } from '../maker.ts';
import type { AnyFunction } from '../patch.ts';
import type { Request } from '../resource.ts';
import { isInReplay, isTracking, requestBy } from '../tracking.ts';
import { findTimerMaker } from './bursts.ts';
import { takePredecessor } from './predecessors.ts';

export interface TimerRequest extends Request {
  rearmed: boolean;
}

function isLibrarysOwn({ frames: [frame] }: Maker, delay: unknown): boolean {
  if (!frame || typeof delay !== 'number') return false;
  return whoseCode(frame.url).library?.resources?.isOwnTimer?.({ ...frame, delay }) ?? false;
}

export function requestTimer(entry: AnyFunction, callback: unknown, delay: unknown): TimerRequest | undefined {
  const maker = isTracking() ? findTimerMaker(entry, callback, delay) : undefined;
  // A replay's timers are all tracked, so that they can be ended.
  if (!maker || (isLibrarysOwn(maker, delay) && !isInReplay())) return undefined;
  const predecessor = takePredecessor(maker, callback);
  const { frames, number, cause, refused } = requestBy(maker, 'timer', predecessor);
  return { frames, number, cause, refused, rearmed: predecessor !== undefined };
}
