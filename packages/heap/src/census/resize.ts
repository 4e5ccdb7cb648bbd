import { types } from 'node:util';
import { type Collection, isCollection, newestValues, sizeOf } from './collections.ts';

// These use the built-in methods, so that no subclass's code runs.

/** Also counts a dictionary's keys, and the filled places of an array that was made at its full length. */
export function entriesIn(holder: object): number {
  if (!Array.isArray(holder)) return isCollection(holder) ? sizeOf(holder) : Reflect.ownKeys(holder).length;
  let filled = 0;
  for (let index = 0; index < holder.length; index++)
    if (holder[index] !== undefined && holder[index] !== null) filled++;
  return filled;
}

/** Drops the entries that were added last. */
export function takeOutNewest(collection: Collection, count: number, atFront: boolean): void {
  if (count <= 0) return;
  if (Array.isArray(collection)) {
    Reflect.apply(Array.prototype.copyWithin, collection, atFront ? [0, count] : [0, 0]);
    collection.length -= count;
    return;
  }
  const methods = types.isMap(collection) ? Map.prototype : Set.prototype;
  const keys: unknown[] = Array.from(Reflect.apply(methods.keys, collection, []));
  for (const key of keys.slice(-count)) Reflect.apply(methods.delete, collection, [key]);
}

/** Unlike any key that code would make, and of the same type as the others. */
function fillerLike(key: unknown, index: number): unknown {
  if (typeof key === 'number') return -1e9 - index;
  return typeof key === 'object' && key !== null ? Object.create(key) : `leaktight-filler-${index}`;
}

/**
 * Makes a holder `count` entries larger, by repeating its newest value. Returns a function that takes out again those
 * that are left, or nothing where that cannot be done.
 */
export function pad(holder: object, count: number): (() => void) | undefined {
  if (types.isProxy(holder) || !Object.isExtensible(holder) || entriesIn(holder) === 0) return undefined;
  if (Array.isArray(holder)) return padArray(holder, count);
  const [key, value] = isCollection(holder) ? newestValues(holder, 1) : (Object.entries(holder).at(-1) ?? []);
  // Whatever holds functions calls them.
  if (typeof key === 'function' || typeof value === 'function') return undefined;
  const fillers = Array.from({ length: count }, (_, index) => fillerLike(key, index));
  const forEachFiller = (method: (...args: never[]) => unknown, receiver: object): void => {
    for (const filler of fillers) Reflect.apply(method, receiver, [filler, value]);
  };
  if (!isCollection(holder)) {
    for (const filler of fillers) Reflect.set(holder, filler as string, value);
    return () => forEachFiller((filler: string) => Reflect.deleteProperty(holder, filler), holder);
  }
  forEachFiller(types.isMap(holder) ? Map.prototype.set : Set.prototype.add, holder);
  return () => forEachFiller((types.isMap(holder) ? Map : Set).prototype.delete, holder);
}

function padArray(list: unknown[], count: number): (() => void) | undefined {
  const { length } = list;
  const value = list[length - 1];
  if (typeof value === 'function' || entriesIn(list) < length) return undefined;
  for (let index = 0; index < count; index++) list[length + index] = value;
  return () => {
    let [kept, dropped] = [0, 0];
    for (const entry of list) if (entry !== value || ++dropped > count) list[kept++] = entry;
    list.length = kept;
  };
}
