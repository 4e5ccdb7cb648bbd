import { type Collection, mapSize, setSize } from './collections.ts';

/** `size` is the size after the call. An array may be a proxy, which must not be touched. */
export type OnAdded = (collection: Collection, size: number, sizeBefore: number, atFront?: boolean) => void;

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

/**
 * Tells of each `push`, `unshift`, `set` and `add` in a realm, until the result is called. It costs far less than a
 * census, and misses assignments to an index. Gives nothing where the built-in prototypes are frozen.
 */
export function interceptAdditions(realm: typeof globalThis, listener: OnAdded): (() => void) | undefined {
  let onAdded: OnAdded | undefined = listener;
  const toArray = (atFront: boolean) => (original: Method) =>
    function (this: unknown, ...items: unknown[]) {
      const size: number =
        items.length > MOST_ARGUMENTS ? addInParts(original, this, items, atFront) : apply(original, this, items);
      if (isArray(this)) onAdded?.(this, size, size - items.length, atFront);
      return size;
    };
  // Named parameters, because a rest array is two more allocations for the sampler to record.
  const toKeyed = (sizeGetter: () => number) => (original: Method) =>
    function (this: Collection, key: unknown, value: unknown) {
      const sizeBefore = sizeOrNothing(sizeGetter, this);
      const result = original.call(this as never, key, value);
      onAdded?.(this, sizeGetter.call(this), sizeBefore as number);
      return result;
    };
  const targets: [object, string, (original: Method) => Method][] = [
    [realm.Array.prototype, 'push', toArray(false)],
    [realm.Array.prototype, 'unshift', toArray(true)],
    [realm.Map.prototype, 'set', toKeyed(mapSize)],
    [realm.Set.prototype, 'add', toKeyed(setSize)],
  ];
  if (!targets.every(([prototype, name]) => getOwnPropertyDescriptor(prototype, name)?.writable)) return undefined;
  const restores = targets.map(([prototype, name, wrap]) => replace(prototype, name, wrap));
  return () => {
    onAdded = undefined;
    for (const restore of restores) restore();
  };
}

/** For a receiver of the wrong type, the error is left to the original method. */
function sizeOrNothing(sizeGetter: () => number, receiver: unknown): number | undefined {
  try {
    return sizeGetter.call(receiver);
  } catch {
    return undefined;
  }
}

function replace(prototype: object, name: string, wrap: (original: Method) => Method): () => void {
  const original: Method = Reflect.get(prototype, name);
  const wrapper = wrap(original);
  defineProperty(wrapper, 'name', { value: original.name });
  defineProperty(wrapper, 'length', { value: original.length });
  defineProperty(prototype, name, { value: wrapper });
  return () => {
    // A test may have put its own there since.
    if (Reflect.get(prototype, name) === wrapper) defineProperty(prototype, name, { value: original });
  };
}
