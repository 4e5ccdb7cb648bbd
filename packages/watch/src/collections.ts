export type Collection = unknown[] | Map<unknown, unknown> | Set<unknown>;

// Everything here goes through the built-in methods, so that no subclass's code runs, and works across realms.
const sizeGetter = (prototype: object): (() => number) =>
  Object.getOwnPropertyDescriptor(prototype, 'size')?.get as () => number;
export const mapSize = sizeGetter(Map.prototype);
export const setSize = sizeGetter(Set.prototype);

/** Nothing for a receiver of the wrong type. */
export function sizeOrNothing(getter: () => number, receiver: unknown): number | undefined {
  try {
    return getter.call(receiver);
  } catch {
    return undefined;
  }
}

/** A browser cannot tell a proxy, and is slow to tell a Map. Node can do both, and says so through `useTypeChecks`. */
let types = {
  isProxy: (_value: unknown): boolean => false,
  isMap: (value: unknown): boolean => sizeOrNothing(mapSize, value) !== undefined,
  isSet: (value: unknown): boolean => sizeOrNothing(setSize, value) !== undefined,
};

export function useTypeChecks({ isProxy, isMap, isSet }: typeof types): void {
  types = { isProxy, isMap, isSet };
}

export const isProxy = (value: unknown): boolean => types.isProxy(value);
export const isMap = (value: unknown): value is Map<unknown, unknown> => types.isMap(value);
export const isSet = (value: unknown): value is Set<unknown> => types.isSet(value);

export function isCollection(value: object): value is Collection {
  return Array.isArray(value) || isMap(value) || isSet(value);
}

export function sizeOf(collection: Collection): number {
  if (Array.isArray(collection)) return collection.length;
  return (isMap(collection) ? mapSize : setSize).call(collection);
}

/** Also counts a dictionary's keys, and the filled places of an array that was made at its full length. */
export function entriesIn(holder: object): number {
  if (!Array.isArray(holder)) return isCollection(holder) ? sizeOf(holder) : Reflect.ownKeys(holder).length;
  let filled = 0;
  for (let index = 0; index < holder.length; index++)
    if (holder[index] !== undefined && holder[index] !== null) filled++;
  return filled;
}

/** A list has no keys, and a set's values are its keys. */
export interface Entry {
  key: unknown;
  value: unknown;
}

/** The last few entries of a collection or a dictionary, the newest last. Runs none of its getters. */
export function newestEntries(holder: object, count: number, atFront = false): Entry[] {
  if (Array.isArray(holder)) {
    const values: unknown[] = Reflect.apply(Array.prototype.slice, holder, atFront ? [0, count] : [-count]);
    return Array.from(atFront ? values.toReversed() : values, (value) => ({ key: undefined, value }));
  }
  if (!isCollection(holder)) {
    const keys = Reflect.ownKeys(holder).slice(-count);
    return keys.map((key) => ({ key, value: Object.getOwnPropertyDescriptor(holder, key)?.value }));
  }
  const methods = isMap(holder) ? Map.prototype : Set.prototype;
  const keys: unknown[] = Array.from(Reflect.apply(methods.keys, holder, [])).slice(-count);
  return keys.map((key) => ({ key, value: isMap(holder) ? Map.prototype.get.call(holder, key) : key }));
}

/** `mark` is a value for a list, and a key for anything else. */
export function contains(holder: object, mark: unknown): boolean {
  if (Array.isArray(holder)) return Array.prototype.includes.call(holder, mark);
  if (!isCollection(holder)) return Object.hasOwn(holder, mark as PropertyKey);
  return Reflect.apply((isMap(holder) ? Map : Set).prototype.has, holder, [mark]);
}
