import { outOfMemory } from '../allocation/refusal.ts';
import { realTimers } from '../clock.ts';
import { type Call, patch } from '../patch.ts';
import { track } from '../tracking.ts';
import { requestTimer } from './lineage.ts';
import { NodeTimer, type NodeTimerHandle } from './node-timers.ts';

const LONGEST_DELAY = 2 ** 31 - 1;

class PromiseTimer extends NodeTimer {
  override fix(): string {
    return this.repeats
      ? 'leave its loop, or abort it through its signal option'
      : 'await it, or abort it through its signal option';
  }
}

function setPromiseTimer(api: 'setTimeout' | 'setInterval', call: Call, delay: unknown): unknown {
  const request = requestTimer(call.entry, undefined, delay);
  if (!request) return call.proceed();
  if (request.refused) return Promise.reject(outOfMemory('a timer'));
  // These functions do not expose their Timeout. Node keeps timers of equal delay in one list, so
  // set a probe timer with that delay, and take its neighbour.
  const listDelay = typeof delay === 'number' && delay >= 1 && delay <= LONGEST_DELAY ? delay : 1;
  const probe = realTimers.setTimeout(() => {}, listDelay);
  try {
    const result = call.proceed();
    const handle = (probe as unknown as NodeTimerHandle)._idlePrev;
    if (handle?._onTimeout) track(new PromiseTimer(request, api, handle), request, handle);
    return result;
  } finally {
    realTimers.clearTimeout(probe);
  }
}

export function trackPromiseTimers(): void {
  const timers = process.getBuiltinModule('node:timers/promises');
  const wait = (call: Call) => setPromiseTimer('setTimeout', call, call.args[0]);
  patch(timers, 'setTimeout', wait);
  patch(Object.getPrototypeOf(timers.scheduler), 'wait', wait);
  patch(timers, 'setInterval', (call) => {
    const ticks = call.proceed<object>();
    // The interval starts with the first step of the iteration.
    let started = false;
    patch(ticks, 'next', (step) => {
      if (started) return step.proceed();
      started = true;
      return setPromiseTimer('setInterval', step, call.args[0]);
    });
    return ticks;
  });
}
