import { types } from 'node:util';
import { queryObjects } from '@leaktight/heap';
import { isCollection, sizeOf } from '@leaktight/watch';
import { censusRealm } from '../growth/census-realm.ts';

function collectionSize(object: object): number | undefined {
  return isCollection(object) ? sizeOf(object) : undefined;
}

/** A work queue empties the slots that it has served, and closes them up later. They hold nothing. */
function gainedOnlyBlanks(collection: object, gained: number): boolean {
  if (!Array.isArray(collection)) return false;
  for (let index = collection.length - gained; index < collection.length; index++) {
    if (collection[index] !== null && collection[index] !== undefined) return false;
  }
  return true;
}

export interface GrownCollection {
  collection: object;
  gained: number;
}

/**
 * The size of each array, Map, Set and plain object at the start of a scope. One snapshot shows that a collection holds
 * something new, but not whether that took another entry's place. This does, at a fraction of a second snapshot's cost.
 */
export class Census {
  #collections: WeakRef<object>[] = [];
  readonly #sizes = new WeakMap<object, number>();
  #mostGained: WeakMap<object, number> | undefined;

  constructor(realm: typeof globalThis) {
    const plainPrototype = realm.Object.prototype;
    // Node lists each internal module that it loads.
    const bookkeeping = new Set([this.#collections, Reflect.get(process, 'moduleLoadList')]);
    for (const object of queryObjects(censusRealm(realm))) {
      if (typeof object === 'function' || bookkeeping.has(object)) continue;
      const size = collectionSize(object);
      if (size !== undefined) {
        this.#collections.push(new WeakRef(object));
        this.#sizes.set(object, size);
      } else if (Object.getPrototypeOf(object) === plainPrototype && !types.isModuleNamespaceObject(object)) {
        this.#sizes.set(object, Object.keys(object).length);
      }
    }
  }

  /** Undefined for an object that was not counted. */
  gainOf(object: object): number | undefined {
    const before = this.#sizes.get(object);
    if (before === undefined) return undefined;
    const size = collectionSize(object);
    if (size === undefined) return Object.keys(object).length - before;
    return this.#mostGained ? Math.min(size - before, this.#mostGained.get(object) ?? 0) : size - before;
  }

  /** From now on, a collection counts as grown by no more than it has so far. */
  close(): void {
    const grown = this.grown();
    this.#collections = grown.map(({ collection }) => new WeakRef(collection));
    this.#mostGained = new WeakMap(grown.map(({ collection, gained }) => [collection, gained]));
  }

  /** The arrays, Maps and Sets that have more entries than they had. */
  grown(): GrownCollection[] {
    return this.#collections.flatMap((reference) => {
      const collection = reference.deref();
      const gained = (collection && this.gainOf(collection)) ?? 0;
      return collection && gained > 0 && !gainedOnlyBlanks(collection, gained) ? [{ collection, gained }] : [];
    });
  }
}
