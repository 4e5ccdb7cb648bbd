import { type Collection, listCollections, sizeOf } from '@leaktight/heap';
import { censusRealm } from '../heap/census-realm.ts';
import type { Candidate } from './candidate.ts';
import { isFetchList } from './fetch-records.ts';
import type { ReplayStage } from './replay-pass.ts';

interface Streak {
  /** After the latest run. */
  size: number;
  runs: number;
  added: number;
}

const serials = new WeakMap<Collection, number>();
let lastSerial = 0;

/** Names a collection without keeping it alive. */
export function serialOf(collection: Collection): number {
  if (!serials.has(collection)) serials.set(collection, ++lastSerial);
  return serials.get(collection) as number;
}

/** Follows the sizes of collections through one pass, to find those that a test adds to in every run. */
export class SizeWatch {
  readonly #collections: Collection[];
  readonly #sizes: Float64Array;
  readonly #streaks = new Map<Candidate, Map<Collection, Streak>>();

  constructor({ realm, replayer }: ReplayStage) {
    this.#collections = listCollections(censusRealm(realm)).filter((collection) => !replayer.owns?.(collection));
    this.#sizes = new Float64Array(this.#collections.length);
  }

  runStarts(): void {
    this.#collections.forEach((collection, index) => {
      this.#sizes[index] = sizeOf(collection);
    });
  }

  runEnded(candidate: Candidate): void {
    const earlier = this.#streaks.get(candidate);
    const streaks = new Map<Collection, Streak>();
    this.#collections.forEach((collection, index) => {
      const sizeBefore = this.#sizes[index] as number;
      const size = sizeOf(collection);
      if (size <= sizeBefore) return;
      const streak = earlier ? earlier.get(collection) : { size: 0, runs: 0, added: 0 };
      // Another test may have taken the entries out again.
      if (!streak || sizeBefore < streak.size) return;
      streaks.set(collection, { size, runs: streak.runs + 1, added: streak.added + size - sizeBefore });
    });
    this.#streaks.set(candidate, streaks);
  }

  /** Lets go of the collections that did not grow, some of which would be garbage by now. */
  release(): void {
    this.#collections.length = 0;
  }

  /** Call after all teardown, which may have emptied them. */
  grownBy(candidate: Candidate): { collection: Collection; perRun: number }[] {
    return [...(this.#streaks.get(candidate) ?? [])]
      .filter(([collection, { size }]) => sizeOf(collection) >= size && !isFetchList(collection))
      .map(([collection, { added, runs }]) => ({ collection, perRun: Math.round(added / runs) }));
  }
}
