import { type Collection, listCollections, sizeOf } from '@leaktight/heap';
import { censusRealm } from '../../growth/census-realm.ts';
import type { Candidate } from '../../replay/candidate.ts';
import { isLibrarysList } from '../../replay/library-records.ts';
import type { ReplaySession } from '../../replay/replay-pass.ts';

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

/** Finds the arrays, maps and sets that a test adds to in every run. That needs no sample, and so no new object. */
export interface CollectionWatch {
  /** Called with the first suite open, and when the last has closed. */
  passStarts?(): void;
  passEnded?(): void;
  runStarts(candidate: Candidate): void;
  runEnded(candidate: Candidate): void;
  /** Call after all teardown, which may have emptied them. */
  grownBy(candidate: Candidate): { collection: Collection }[];
  release(): void;
}

/** False for the records that grow because of the replaying itself. */
export function isLeakable({ replayer }: ReplaySession, collection: Collection): boolean {
  return !replayer.owns?.(collection) && !isLibrarysList(collection);
}

/** Lists every collection of the realm in a census, and follows their sizes through one pass. */
export class SizeWatch implements CollectionWatch {
  readonly #session: ReplaySession;
  #collections: Collection[] = [];
  #sizes = new Float64Array();
  readonly #streaks = new Map<Candidate, Map<Collection, Streak>>();

  constructor(session: ReplaySession) {
    this.#session = session;
  }

  passStarts(): void {
    const { realm, replayer } = this.#session;
    this.#collections = listCollections(censusRealm(realm)).filter((collection) => !replayer.owns?.(collection));
    this.#sizes = new Float64Array(this.#collections.length);
  }

  runStarts(_candidate: Candidate): void {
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
  passEnded(): void {
    this.#collections = [];
  }

  release(): void {
    this.#streaks.clear();
  }

  grownBy(candidate: Candidate): { collection: Collection; perRun: number }[] {
    return [...(this.#streaks.get(candidate) ?? [])]
      .filter(([collection, { size }]) => sizeOf(collection) >= size && isLeakable(this.#session, collection))
      .map(([collection, { added, runs }]) => ({ collection, perRun: Math.round(added / runs) }));
  }
}
