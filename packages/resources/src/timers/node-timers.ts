import { releasing } from '../allocation/gate.ts';
import { outOfMemory } from '../allocation/refusal.ts';
import { realTimers } from '../clock.ts';
import { atEndOfBatch, countDeferred } from '../deferred.ts';
import { currentEpoch } from '../epoch.ts';
import type { Maker } from '../maker.ts';
import { type AnyFunction, type Call, patch, replace } from '../patch.ts';
import type { ResourceState } from '../resource.ts';
import { deferredOrigin, type Origin, track } from '../tracking.ts';
import { findTimerMaker, requestUnlessHot, type TimerRequest } from './lineage.ts';
import { listAsPending } from './pending.ts';
import { Timer, type TimerApi } from './timer.ts';

/** A `Timeout` or an `Immediate`, with the fields Node has kept since version 11. */
export interface NodeTimerHandle {
  _destroyed: boolean;
  _idleTimeout?: number;
  _idlePrev?: NodeTimerHandle;
  _onTimeout?: AnyFunction;
  _onImmediate?: AnyFunction;
  _timerArgs?: unknown[];
  _argv?: unknown[];
  hasRef(): boolean;
}

const firedAfterTheirTest = new WeakMap<object, Timer>();

export class NodeTimer extends Timer {
  readonly #handle: WeakRef<NodeTimerHandle>;
  #refdWhenFired = false;

  constructor(request: TimerRequest, api: TimerApi, handle: NodeTimerHandle) {
    super(request, api, handle._idleTimeout ?? 0);
    this.#handle = new WeakRef(handle);
    if (handle._onTimeout) handle._onTimeout = this.observe(handle._onTimeout);
    else if (handle._onImmediate) handle._onImmediate = this.observe(handle._onImmediate);
    listAsPending(this);
  }

  state(): ResourceState {
    return this.#handle.deref()?._destroyed === false ? 'open' : 'closed';
  }

  keepsAlive(): boolean {
    return this.state() === 'open' ? this.#handle.deref()?.hasRef() === true : this.#refdWhenFired;
  }

  override thing(): unknown {
    return this.#handle.deref();
  }

  release(): void {
    const clear: AnyFunction = this.api === 'setImmediate' ? realTimers.clearImmediate : realTimers.clearTimeout;
    clear(this.#handle.deref());
  }

  protected callBack(): void {
    const handle = this.#handle.deref() as NodeTimerHandle;
    const { _onTimeout, _onImmediate, _idleTimeout } = handle;
    if (this.api !== 'setInterval') this.release();
    // Clearing a timer resets these fields, but the callback may call `refresh()`, which needs
    // them.
    if (_onTimeout) Object.assign(handle, { _onTimeout, _idleTimeout });
    (_onTimeout ?? _onImmediate)?.apply(handle, handle._timerArgs ?? handle._argv ?? []);
  }

  protected override isScheduledAgain(): boolean {
    return this.api === 'setTimeout' && Boolean(this.#handle.deref()?._idlePrev);
  }

  protected firing(): void {
    const handle = this.#handle.deref();
    this.#refdWhenFired = handle?.hasRef() === true;
    if (handle && this.epoch !== currentEpoch()) firedAfterTheirTest.set(handle, this);
    releasing(handle);
  }
}

/** The timers that hot loops have set in this batch. */
let deferred: { handle: NodeTimerHandle; api: TimerApi; origin: Origin }[] = [];

function recordDeferredTimers(): void {
  const pending = deferred.filter(({ handle }) => !handle._destroyed);
  deferred = [];
  for (const { handle, api, origin } of pending) origin.track(new NodeTimer(origin.request, api, handle));
}

function setTimerInHotLoop(api: TimerApi, call: Call, maker: Maker): unknown {
  const handle = call.proceed<NodeTimerHandle>();
  if (deferred.length === 0) atEndOfBatch(recordDeferredTimers);
  deferred[deferred.length] = { handle, api, origin: deferredOrigin(maker) };
  countDeferred();
  return handle;
}

function setTimer(api: TimerApi, call: Call): unknown {
  const callback = call.args[0];
  const maker = typeof callback === 'function' ? findTimerMaker(call.entry, callback, call.args[1]) : undefined;
  if (!maker) return call.proceed();
  const request = requestUnlessHot(maker, callback);
  if (!request) return setTimerInHotLoop(api, call, maker);
  if (request.refused) throw outOfMemory('a timer');
  const handle = call.proceed<NodeTimerHandle>();
  track(new NodeTimer(request, api, handle), request, handle);
  return handle;
}

function clearTimer(call: Call): unknown {
  releasing(call.args[0]);
  firedAfterTheirTest.get(call.args[0] as object)?.noteLateClearing();
  return call.proceed();
}

type TimerName = keyof typeof realTimers;
const NAMES = Object.keys(realTimers) as TimerName[];
const patched = { ...realTimers };

export function trackNodeTimers(): void {
  for (const api of ['setTimeout', 'setInterval', 'setImmediate'] as const) {
    patch(patched, api, (call) => setTimer(api, call));
  }
  patch(patched, ['clearTimeout', 'clearInterval', 'clearImmediate'], clearTimer);
  shareNodeTimers(process.getBuiltinModule('node:timers'));
}

/** Puts the patched functions wherever `holder` has Node's own. Fake timers are left alone. */
export function shareNodeTimers(holder: object): void {
  for (const name of NAMES) {
    if (Reflect.get(holder, name) === realTimers[name]) replace(holder, name, patched[name]);
  }
}
