import { type Collection, mapSize, setSize, sizeOrNothing } from './collections.ts';

/** `size` is the size after the call. An array may be a proxy, which must not be touched. */
export type OnAdded = (collection: Collection, size: number, sizeBefore: number, atFront: boolean) => void;

type Method = (this: never, ...args: unknown[]) => unknown;

const { apply, defineProperty, getOwnPropertyDescriptor } = Reflect;
const { isArray } = Array;
const { slice } = Array.prototype;

/** Passing a call on puts its arguments on the stack a second time, so a long spread goes in parts. */
const MOST_ARGUMENTS = 1000;

function addInParts(add: Method, list: unknown, items: unknown[], atFront: boolean): number {
  let size = 0;
  for (let done = 0; done < items.length; done += MOST_ARGUMENTS) {
    const start = atFront ? items.length - done - MOST_ARGUMENTS : done;
    size = apply(add, list, apply(slice, items, [Math.max(0, start), start + MOST_ARGUMENTS]));
  }
  return size;
}

/** The wrappers of one realm. They are made once, so that a module that has saved one still reports through it. */
class Wrappers {
  listeners: OnAdded[] = [];
  readonly methods: { prototype: object; name: string; original: Method; wrapper: Method }[];

  constructor(realm: typeof globalThis) {
    const tell: OnAdded = (collection, size, sizeBefore, atFront) => {
      const { listeners } = this;
      for (let index = 0; index < listeners.length; index++) listeners[index]?.(collection, size, sizeBefore, atFront);
    };
    // They are written as methods because those, like the built-in ones, cannot be called with `new`.
    const toArray = (atFront: boolean) => (original: Method) =>
      ({
        add(this: unknown, ...items: unknown[]): number {
          const size: number =
            items.length > MOST_ARGUMENTS ? addInParts(original, this, items, atFront) : apply(original, this, items);
          if (isArray(this)) tell(this, size, size - items.length, atFront);
          return size;
        },
      }).add;
    // Named parameters, because a rest array is two more allocations for the sampler to record.
    const toKeyed = (sizeGetter: () => number) => (original: Method) =>
      ({
        add(this: Collection, key: unknown, value: unknown): unknown {
          // For a receiver of the wrong type, the error is left to the original method.
          const sizeBefore = sizeOrNothing(sizeGetter, this);
          const result = original.call(this as never, key, value);
          tell(this, sizeGetter.call(this), sizeBefore as number, false);
          return result;
        },
      }).add;
    const wrap = (prototype: object, name: string, wrapperOf: (original: Method) => Method) => {
      const original: Method = Reflect.get(prototype, name);
      const wrapper = wrapperOf(original);
      defineProperty(wrapper, 'name', { value: original.name });
      defineProperty(wrapper, 'length', { value: original.length });
      defineProperty(wrapper, 'toString', { value: () => original.toString(), writable: true, configurable: true });
      return { prototype, name, original, wrapper };
    };
    this.methods = [
      wrap(realm.Array.prototype, 'push', toArray(false)),
      wrap(realm.Array.prototype, 'unshift', toArray(true)),
      wrap(realm.Map.prototype, 'set', toKeyed(mapSize)),
      wrap(realm.Set.prototype, 'add', toKeyed(setSize)),
    ];
  }

  /** Leaves alone a method that a test has replaced with its own. False where a prototype is frozen against it. */
  swap(from: 'original' | 'wrapper', to: 'original' | 'wrapper'): boolean {
    const swapped = this.methods.map(
      (method) =>
        getOwnPropertyDescriptor(method.prototype, method.name)?.value !== method[from] ||
        defineProperty(method.prototype, method.name, { value: method[to] }),
    );
    return swapped.every(Boolean);
  }
}

const wrappersByRealm = new WeakMap<object, Wrappers>();

/** The frames between a listener and the statement that it is told of. */
export const FRAMES_ABOVE_LISTENER = 2;

/**
 * Tells of each `push`, `unshift`, `set` and `add` in a realm, until `stop` is called. It costs far less than a census
 * of the heap, and misses assignments. It is not `isComplete` where a built-in prototype is frozen.
 */
export function interceptAdditions(realm: typeof globalThis, listener: OnAdded): { isComplete: boolean; stop(): void } {
  const wrappers = wrappersByRealm.get(realm) ?? new Wrappers(realm);
  wrappersByRealm.set(realm, wrappers);
  wrappers.listeners = [...wrappers.listeners, listener];
  return {
    isComplete: wrappers.swap('original', 'wrapper'),
    stop: () => {
      wrappers.listeners = wrappers.listeners.filter((other) => other !== listener);
      if (wrappers.listeners.length === 0) wrappers.swap('wrapper', 'original');
    },
  };
}
