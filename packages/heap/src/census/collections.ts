import { types } from 'node:util';
import { type CensusRealm, queryObjects } from './query-objects.ts';

export type Collection = unknown[] | Map<unknown, unknown> | Set<unknown>;

// Read through the built-in getters, so that no subclass's code runs.
const sizeGetter = (prototype: object): (() => number) =>
  Object.getOwnPropertyDescriptor(prototype, 'size')?.get as () => number;
export const mapSize = sizeGetter(Map.prototype);
export const setSize = sizeGetter(Set.prototype);

export function isCollection(value: object): value is Collection {
  return Array.isArray(value) || types.isMap(value) || types.isSet(value);
}

export function sizeOf(collection: Collection): number {
  if (Array.isArray(collection)) return collection.length;
  return (types.isMap(collection) ? mapSize : setSize).call(collection);
}

/** The arrays, maps and sets that a realm has now. Watching their sizes sees growth that allocates nothing. */
export function listCollections(realm: CensusRealm): Collection[] {
  return Array.from(queryObjects(realm)).filter(isCollection);
}

/** The last few values. */
export function newestValues(collection: Collection, count: number): unknown[] {
  if (Array.isArray(collection)) return Array.prototype.slice.call(collection, -count);
  const entries = types.isMap(collection)
    ? [...Map.prototype.entries.call(collection)]
    : [...Set.prototype.values.call(collection)].map((value) => [value]);
  return entries.slice(-count).flat();
}
