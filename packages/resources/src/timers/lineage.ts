import { whoseCode } from '@leaktight/known';
import type { Maker } from '../maker.ts';
import type { AnyFunction } from '../patch.ts';
import type { Request } from '../resource.ts';
import { isTracking, requestBy } from '../tracking.ts';
import { findTimerMaker } from './bursts.ts';
import { takePredecessor } from './predecessors.ts';

export interface TimerRequest extends Request {
  rearmed: boolean;
}

function isFirstUse({ frames: [frame] }: Maker): boolean {
  return Boolean(frame && whoseCode(frame.url).library?.resources?.firstUseTimers?.test(frame.functionName));
}

export function requestTimer(entry: AnyFunction, callback: unknown, delay: unknown): TimerRequest | undefined {
  const maker = isTracking() ? findTimerMaker(entry, callback, delay) : undefined;
  if (!maker || isFirstUse(maker)) return undefined;
  const predecessor = takePredecessor(maker, callback);
  const { frames, number, cause, refused } = requestBy(maker, 'timer', predecessor);
  return { frames, number, cause, refused, rearmed: predecessor !== undefined };
}
