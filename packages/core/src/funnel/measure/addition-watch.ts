import { types } from 'node:util';
import { type Collection, interceptAdditions, sizeOf } from '@leaktight/heap';
import type { Candidate } from '../../replay/candidate.ts';
import type { ReplaySession } from '../../replay/replay-pass.ts';
import { type CollectionWatch, isLeakable } from './size-watch.ts';

/** Each collection that a run adds to costs an entry in a WeakMap. Beyond this many, a census is cheaper. */
const MOST_COLLECTIONS = 100_000;

interface History {
  /** The largest size that the test gave each collection of its first run. */
  peaks: WeakMap<Collection, number>;
  collections: number;
  runs: number;
  /** Those that every later run left larger, with their size after the latest. */
  grown: Map<WeakRef<Collection>, number>;
}

/** Finds the collections that a test adds to in every run, from its calls of `push` and the like. It needs two runs. */
export class AdditionWatch implements CollectionWatch {
  readonly #session: ReplaySession;
  readonly #histories = new Map<Candidate, History>();
  readonly #stopIntercepting: (() => void) | undefined;
  #running: History | undefined;
  /** The running test's earlier collections: their size before its first addition, and their peak until then. */
  #revisited = new Map<Collection, { sizeBefore: number; peakBefore: number }>();

  constructor(session: ReplaySession) {
    this.#session = session;
    this.#stopIntercepting = interceptAdditions(session.realm, this.#added);
  }

  /** Whether all that the test added in its first run was seen. */
  follows(candidate: Candidate): boolean {
    const collections = this.#histories.get(candidate)?.collections ?? 0;
    return this.#stopIntercepting !== undefined && collections < MOST_COLLECTIONS;
  }

  runStarts(candidate: Candidate): void {
    const history = this.#histories.get(candidate) ?? {
      peaks: new WeakMap(),
      collections: 0,
      runs: 0,
      grown: new Map(),
    };
    this.#histories.set(candidate, history);
    this.#running = history;
  }

  runEnded(): void {
    const history = this.#running as History;
    this.#running = undefined;
    if (++history.runs === 1) return;
    const grewBefore = new Set([...history.grown.keys()].map((reference) => reference.deref()));
    history.grown.clear();
    for (const [collection, { sizeBefore, peakBefore }] of this.#revisited) {
      const peak = history.peaks.get(collection) as number;
      const size = types.isProxy(collection) ? peak : sizeOf(collection);
      const keepsGrowing = history.runs === 2 || grewBefore.has(collection);
      if (keepsGrowing && peak > peakBefore && size > sizeBefore) history.grown.set(new WeakRef(collection), size);
    }
    this.#revisited.clear();
  }

  release(): void {
    this.#stopIntercepting?.();
  }

  grownBy(candidate: Candidate): { collection: Collection }[] {
    return [...(this.#histories.get(candidate)?.grown ?? [])].flatMap(([reference, size]) => {
      const collection = reference.deref();
      if (!collection) return [];
      const counts = types.isProxy(collection) || (sizeOf(collection) >= size && isLeakable(this.#session, collection));
      return counts ? { collection } : [];
    });
  }

  readonly #added = (collection: Collection, size: number, sizeBefore: number): void => {
    const history = this.#running;
    if (!history) return;
    const peak = history.peaks.get(collection);
    if (peak === undefined && (history.runs > 0 || ++history.collections >= MOST_COLLECTIONS)) return;
    if (size > (peak ?? -1)) history.peaks.set(collection, size);
    if (history.runs === 0 || this.#revisited.has(collection)) return;
    // The checker may share the test's realm, and then its own `set` comes back here.
    this.#running = undefined;
    this.#revisited.set(collection, { sizeBefore, peakBefore: peak as number });
    this.#running = history;
  };
}
