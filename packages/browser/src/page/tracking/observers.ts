import { prototypeOf, wrapMethod } from '../wrap.ts';
import { type Resource, type Tracked, track } from './ledger.ts';
import { idOf, isPartOfPage, nameOf } from './targets.ts';

const CLASSES = ['MutationObserver', 'ResizeObserver', 'IntersectionObserver', 'PerformanceObserver'];

interface Observer {
  disconnect(): void;
}

/** What each observer observes, by the target's id. */
const observed = new WeakMap<object, Map<number, Resource | undefined>>();

/** A node that has left the document takes its observers with it. */
function observation(className: string, observer: WeakRef<Observer>, target: WeakRef<Node>): Tracked {
  return {
    isOpen: () => observer.deref() !== undefined && target.deref()?.isConnected === true,
    describe: () => ({
      kind: 'observer',
      className,
      detail: `observing ${nameOf(target.deref() as Node)}`,
      fix: 'call its disconnect() when you are done with it, as in the clean-up of the effect that observed',
      isOfWholePage: isPartOfPage(target.deref()),
    }),
    release: () => observer.deref()?.disconnect(),
  };
}

export function trackObservers(): void {
  for (const className of CLASSES) {
    const prototype = prototypeOf<Observer>(className);
    wrapMethod(prototype, 'observe', (observer, [given], proceed) => {
      const result = proceed();
      // A PerformanceObserver observes the whole document.
      const target = given instanceof Node ? given : document;
      const targets = observed.get(observer) ?? new Map<number, Resource | undefined>();
      if (targets.has(idOf(target))) return result;
      const resource = track(observation(className, new WeakRef(observer), new WeakRef(target)));
      observed.set(observer, targets.set(idOf(target), resource));
      return result;
    });
    wrapMethod(prototype, 'unobserve', (observer, [target], proceed) => {
      const result = proceed();
      const id = idOf(target as Node);
      observed.get(observer)?.get(id)?.closed();
      observed.get(observer)?.delete(id);
      return result;
    });
    wrapMethod(prototype, 'disconnect', (observer, _, proceed) => {
      for (const resource of observed.get(observer)?.values() ?? []) resource?.closed();
      observed.delete(observer);
      return proceed();
    });
  }
}
