import { EventEmitter, getEventListeners } from 'node:events';
import { classNameOf } from '../attachment.ts';
import { type Call, methodBehindSpy, patch, replace, wrapClass } from '../patch.ts';
import { isTracking } from '../tracking.ts';
import { ALWAYS, birthOf, noteBirth } from './births.ts';
import { addListener } from './listener.ts';
import type { EventName, SourceType } from './listener-list.ts';

export function removeFromTarget(target: object, event: EventName, listener: object): void {
  const remove = methodBehindSpy(target, 'removeEventListener');
  for (const capture of [false, true]) remove.call(target, String(event), listener, { capture });
}

const RULE = { throughNode: /^node:(events|internal\/(event_target|events\/abort_listener))$/ };

const TARGET: SourceType = {
  rule: RULE,
  youngRule: RULE,
  remover: 'removeEventListener',
  listeners: (target, event) => getEventListeners(target as EventTarget, event),
  remove: removeFromTarget,
  nameOf: classNameOf,
  isGone: () => false,
};

/** Node's own, also where a DOM library has replaced the globals. */
export const nodeEventTarget: object = eventTargetAbove(
  process.getBuiltinModule('node:worker_threads').MessagePort.prototype,
);

/** The furthest prototype of `object` that defines `addEventListener`. */
export function eventTargetAbove(object: object): object {
  let found = object;
  for (let link: object | null = object; link; link = Object.getPrototypeOf(link)) {
    if (Object.hasOwn(link, 'addEventListener')) found = link;
  }
  return found;
}

let seesBirths = false;

/**
 * Notices each new EventTarget. Its constructor cannot be replaced, since Node's classes extend it.
 * But the constructor assigns this field, so a setter on the prototype sees it run.
 */
function watchBirths(): void {
  const field: symbol | undefined = Reflect.get(EventEmitter, 'kMaxEventTargetListenersWarned');
  if (!field) return;
  Object.defineProperty(nodeEventTarget, field, {
    configurable: true,
    set(this: object, value: unknown) {
      Object.defineProperty(this, field, { value, writable: true, enumerable: true, configurable: true });
      noteBirth(this);
    },
  });
  seesBirths = birthOf(Reflect.construct(nodeEventTarget.constructor, [])) !== undefined;
}

function addEventListener(call: Call<object>): unknown {
  const target = call.receiver;
  if (!isTracking() || !Object.prototype.isPrototypeOf.call(nodeEventTarget, target)) return call.proceed();
  return addListener(call, TARGET, target, seesBirths ? (birthOf(target) ?? ALWAYS) : noteBirth(target));
}

export function trackEventTargets(): void {
  watchBirths();
  patch(nodeEventTarget, 'addEventListener', addEventListener);
}

const controllers = new WeakMap<object, object>();

/**
 * An AbortController makes its signal on first use, which could be in a later test. Making the
 * signal at once gives it the same age as its controller.
 */
export function dateAbortSignals(realm: typeof globalThis): void {
  const original = realm.AbortController;
  if (typeof original !== 'function' || 'mock' in original) return;
  let dated = controllers.get(original);
  if (!dated) {
    dated = wrapClass(original, (call) => {
      const controller = call.proceed<AbortController>();
      // Bypass a subclass's getter, since the subclass's fields are not initialised yet.
      const signal: unknown = Reflect.get(original.prototype, 'signal', controller);
      if (typeof signal === 'object' && signal !== null) noteBirth(signal);
      return controller;
    });
    controllers.set(original, dated).set(dated, dated);
  }
  if (dated !== original) replace(realm, 'AbortController', dated);
}
