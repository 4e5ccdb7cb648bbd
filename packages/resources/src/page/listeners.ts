import type { PageInternals } from '@leaktight/known';
import { ALWAYS, noteBirth } from '../listeners/births.ts';
import { announceRemovals } from '../listeners/emitters.ts';
import { eventTargetAbove, removeFromTarget } from '../listeners/event-targets.ts';
import { addListener } from '../listeners/listener.ts';
import type { SourceType } from '../listeners/listener-list.ts';
import { THROUGH_PAGE_WRAPPERS } from '../maker.ts';
import { type Call, isMock, isWrapper, patch } from '../patch.ts';
import { isTracking } from '../tracking.ts';
import { type DomTarget, isFixture, nameOf, type Page } from './page.ts';

function targetsOf(internals: PageInternals): SourceType {
  return {
    rule: THROUGH_PAGE_WRAPPERS,
    youngRule: THROUGH_PAGE_WRAPPERS,
    remover: 'removeEventListener',
    listeners: internals.listenersOf,
    remove: removeFromTarget,
    nameOf,
    isGone: (target: DomTarget) => target.isConnected === false,
  };
}

let adding = false;

/** One method may call another that is patched too. Only the outermost call is the user's. */
function add(call: Call, type: SourceType, target: DomTarget, isLasting: boolean, args = call.args): unknown {
  if (adding || !isTracking()) return call.proceed();
  adding = true;
  try {
    // A node's creation is not observed, so it is taken to be as old as its first listener.
    return addListener(call, type, target, isLasting ? ALWAYS : noteBirth(target), args);
  } finally {
    adding = false;
  }
}

const mediaPrototypes = new WeakSet<object>();

/** Each call of `matchMedia` makes a new list, and the window keeps every list that has a listener. */
function trackMediaList(list: object, internals: PageInternals): void {
  const prototype = Object.getPrototypeOf(list);
  if (mediaPrototypes.has(prototype)) return;
  mediaPrototypes.add(prototype);
  const heapAccount = internals.inHeap({ what: 'media listener', className: '', holderClass: '', holderDepth: 0 });
  const type = { ...targetsOf(internals), keptBy: prototype, heapAccount };
  const older = { ...type, remover: 'removeListener' };
  patch<object>(prototype, 'addEventListener', (call) => add(call, type, call.receiver, true));
  patch<object>(prototype, 'addListener', (call) => add(call, older, call.receiver, true, ['change', call.args[0]]));
}

export function trackPageListeners(realm: object, document: object, { window, internals }: Page): void {
  const type = targetsOf(internals);
  const prototype = eventTargetAbove(document);
  // The window's method may be a copy bound before the patch, and may be called with no receiver.
  patch(realm, 'addEventListener', (call) => add(call, type, window, true));
  if (!isMock(Reflect.get(realm, 'matchMedia'))) {
    patch(realm, 'matchMedia', (call) => {
      const list = call.proceed<object>();
      if (Object.prototype.isPrototypeOf.call(prototype, list) && 'matches' in Object.getPrototypeOf(list))
        trackMediaList(list, internals);
      return list;
    });
  }
  if (isWrapper(Reflect.get(prototype, 'addEventListener'))) return;
  patch<DomTarget | undefined>(prototype, 'addEventListener', (call) => {
    const target = call.receiver;
    return typeof target === 'object' && target !== null ? add(call, type, target, isFixture(target)) : call.proceed();
  });
  announceRemovals(prototype, ['removeEventListener']);
}
