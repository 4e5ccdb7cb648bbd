import { announceRelease } from '../allocation/gate.ts';
import { outOfMemory } from '../allocation/refusal.ts';
import { now } from '../clock.ts';
import { atEndOfBatch, countDeferred } from '../deferred.ts';
import { currentEpoch } from '../epoch.ts';
import type { Maker } from '../maker.ts';
import { type AnyFunction, type Call, isWrapper, patch } from '../patch.ts';
import type { ResourceState } from '../resource.ts';
import { deferredOrigin, track } from '../tracking.ts';
import { untrackedButGuarded } from '../untracked.ts';
import { findTimerMaker, requestUnlessHot, type TimerRequest } from './lineage.ts';
import { listAsPending } from './pending.ts';
import { CANCELLERS, Timer, type TimerApi } from './timer.ts';

const FRAME_MS = 16;
/** If the first animation frame is this late, `requestAnimationFrame` is taken to be a stub that never calls back. */
const LOST_FRAME_MS = 400;
const REMEMBERED_LATE = 16;

/** One window's pending timers of one family, by the id that the window gave them. */
interface Pending {
  timers: Map<unknown, WindowTimer>;
  /** Kept here, with the window, so that a timer's record holds none of the test's values. */
  callbacks: Map<unknown, () => void>;
  /** The most recent timers that fired after their test had ended. */
  firedLate: [id: unknown, timer: WindowTimer][];
  /** The ids of those that a hot loop has set in this batch, which have no record yet. */
  deferred: Set<unknown>;
  hasCalledBack: boolean;
  cancel(id: unknown): void;
}

class WindowTimer extends Timer {
  readonly #pending: WeakRef<Pending>;
  id: unknown;

  constructor(request: TimerRequest, api: TimerApi, delay: number, pending: Pending) {
    super(request, api, delay);
    this.#pending = new WeakRef(pending);
  }

  state(): ResourceState {
    const mayBeStub = this.api === 'requestAnimationFrame' && !this.#pending.deref()?.hasCalledBack;
    const isStub = mayBeStub && now() > this.dueAt + LOST_FRAME_MS;
    return this.id === undefined || isStub || !this.#pending.deref() ? 'closed' : 'open';
  }

  keepsAlive(): boolean {
    return true;
  }

  override thing(): unknown {
    return this.id;
  }

  release(): void {
    this.#pending.deref()?.cancel(this.id);
    this.end();
  }

  end(): void {
    announceRelease(this, this.id);
    this.#pending.deref()?.timers.delete(this.id);
    this.#pending.deref()?.callbacks.delete(this.id);
    this.id = undefined;
  }

  protected callBack(): void {
    const callback = this.#pending.deref()?.callbacks.get(this.id);
    if (!this.repeats) this.release();
    callback?.();
  }

  protected firing(): void {
    const pending = this.#pending.deref();
    if (pending) pending.hasCalledBack = true;
    if (pending && this.epoch !== currentEpoch() && !this.rearmed)
      pending.firedLate = [[this.id, this], ...pending.firedLate.slice(0, REMEMBERED_LATE)];
    this.end();
  }
}

function delayOf(api: TimerApi, call: Call): number {
  return api === 'requestAnimationFrame' ? FRAME_MS : Math.max(0, Number(call.args[1]) | 0);
}

function register(timer: WindowTimer, id: unknown, observed: AnyFunction, call: Call, pending: Pending): void {
  timer.id = id;
  pending.timers.set(id, timer);
  const args = timer.api === 'requestAnimationFrame' ? [timer.dueAt] : call.args.slice(2);
  pending.callbacks.set(id, observed.bind(call.receiver, ...args));
  listAsPending(timer);
}

function setTimerInHotLoop(api: TimerApi, pending: Pending, call: Call, maker: Maker): unknown {
  let callback = call.args[0] as AnyFunction;
  let hasFired = false;
  call.args[0] = function (this: unknown, ...args: unknown[]) {
    hasFired = true;
    return Reflect.apply(callback, this, args);
  };
  const id = untrackedButGuarded(() => call.proceed());
  const origin = deferredOrigin(maker);
  pending.deferred.add(id);
  atEndOfBatch(() => {
    if (!pending.deferred.delete(id) || hasFired) return;
    const timer = new WindowTimer(origin.request, api, delayOf(api, call), pending);
    callback = timer.observe(callback);
    register(timer, id, callback, call, pending);
    origin.track(timer);
  });
  countDeferred();
  return id;
}

function setTimer(api: TimerApi, pending: Pending, call: Call): unknown {
  const [callback, delay] = call.args;
  const maker = typeof callback === 'function' ? findTimerMaker(call.entry, callback, delay) : undefined;
  if (!maker) return call.proceed();
  const request = requestUnlessHot(maker, callback);
  if (!request) return setTimerInHotLoop(api, pending, call, maker);
  if (request.refused) throw outOfMemory('a timer');
  const timer = new WindowTimer(request, api, delayOf(api, call), pending);
  const observed = timer.observe(callback as AnyFunction);
  call.args[0] = observed;
  const id = untrackedButGuarded(() => call.proceed());
  // A stub may call back at once.
  if (timer.fired) return id;
  register(timer, id, observed, call, pending);
  track(timer, request);
  return id;
}

function isFakeOrPatched(candidate: unknown): boolean {
  return typeof candidate !== 'function' || isWrapper(candidate) || 'clock' in candidate || 'mock' in candidate;
}

function trackFamily(window: object, apis: [TimerApi, ...TimerApi[]]): void {
  const cancellers = apis.map((api) => CANCELLERS[api]);
  if ([...apis, ...cancellers].some((name) => isFakeOrPatched(Reflect.get(window, name)))) return;
  const cancel: AnyFunction = Reflect.get(window, CANCELLERS[apis[0]]);
  const pending: Pending = {
    timers: new Map(),
    callbacks: new Map(),
    firedLate: [],
    deferred: new Set(),
    hasCalledBack: false,
    cancel: cancel.bind(window),
  };
  for (const api of apis) patch(window, api, (call) => setTimer(api, pending, call));
  patch(window, cancellers, (call) => {
    const [id] = call.args;
    const key = typeof id === 'string' ? Number(id) : id;
    pending.deferred.delete(key);
    pending.timers.get(key)?.end();
    pending.firedLate.find(([fired]) => fired === id)?.[1].noteLateClearing();
    return call.proceed();
  });
}

/** Tracks the timers of a page's global object. Any that are Node's own are already patched, and are left alone. */
export function trackWindowTimers(window: object): void {
  trackFamily(window, ['setTimeout', 'setInterval']);
  trackFamily(window, ['requestAnimationFrame']);
}
