import { contains, entriesIn, isCollection, isMap, isProxy, newestEntries } from './collections.ts';

// Experiments change a holder with these. They use the built-in methods, so that no subclass's code runs.

function put(holder: object, key: unknown, value: unknown): void {
  if (!isCollection(holder)) Reflect.set(holder, key as PropertyKey, value);
  else Reflect.apply(isMap(holder) ? Map.prototype.set : Set.prototype.add, holder, [key, value]);
}

function remove(holder: object, key: unknown): void {
  if (!isCollection(holder)) Reflect.deleteProperty(holder, key as PropertyKey);
  else Reflect.apply((isMap(holder) ? Map : Set).prototype.delete, holder, [key]);
}

/** Drops the entries that were added last. */
export function takeOutNewest(holder: object, count: number, atFront: boolean): void {
  if (count <= 0) return;
  if (Array.isArray(holder)) {
    Reflect.apply(Array.prototype.copyWithin, holder, atFront ? [0, count] : [0, 0]);
    holder.length = Math.max(0, holder.length - count);
  } else for (const { key } of newestEntries(holder, count)) remove(holder, key);
}

let fillers = 0;

/** Unlike any key that code would make, and of the same type as the others. */
function fillerLike(key: unknown): unknown {
  const index = ++fillers;
  if (typeof key === 'number') return -1e9 - index;
  return typeof key === 'object' && key !== null ? Object.create(key) : `leaktight-filler-${index}`;
}

/** Files the entry under another key, so that its own is new to the holder again. */
export function moveToNewKey(holder: object, key: unknown): void {
  if (Array.isArray(holder) || !contains(holder, key)) return;
  const value = isMap(holder) ? Map.prototype.get.call(holder, key) : Reflect.get(holder, key as PropertyKey);
  remove(holder, key);
  put(holder, fillerLike(key), value);
}

/** Gives every key of a map the newest value, which frees the others. A list or a set is left as it is. */
export function shareNewestValue(holder: object): void {
  if (isCollection(holder) && !isMap(holder)) return;
  const entries = newestEntries(holder, entriesIn(holder));
  for (const { key } of entries) put(holder, key, entries.at(-1)?.value);
}

/**
 * Makes a holder `count` entries larger, by repeating its newest value. Returns a function that takes out again those
 * that are left, or nothing where that cannot be done.
 */
export function pad(holder: object, count: number): (() => void) | undefined {
  if (isProxy(holder) || !Object.isExtensible(holder) || entriesIn(holder) === 0) return undefined;
  if (Array.isArray(holder)) return padArray(holder, count);
  const [{ key, value } = { key: undefined, value: undefined }] = newestEntries(holder, 1);
  // Whatever holds functions calls them.
  if (typeof key === 'function' || typeof value === 'function') return undefined;
  const keys = Array.from({ length: count }, () => fillerLike(key));
  for (const filler of keys) put(holder, filler, value);
  return () => {
    for (const filler of keys) remove(holder, filler);
  };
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
