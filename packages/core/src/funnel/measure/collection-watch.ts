import { types } from 'node:util';
import { type Collection, interceptAdditions, listCollections, takeOutNewest } from '@leaktight/heap';
import { hasFakeTimers } from '@leaktight/known';
import { censusRealm } from '../../growth/census-realm.ts';
import { type KeeperKind, keeperKindOf } from '../../keeping/keeper-kind.ts';
import { captureKeepingStack, type KeepingFrame } from '../../keeping/keeping-stack.ts';
import type { Candidate } from '../../replay/candidate.ts';
import { isLibrarysList } from '../../replay/library-records.ts';
import type { ReplaySession, RunObserver } from '../../replay/replay-pass.ts';
import { SCREEN } from '../limits.ts';
import { type Entry, type Keeper, newestEntryOf, typeOf } from './keeper.ts';
import { countedSize, noteReportedSize, noteTakenOut, Streak } from './streak.ts';

/** Says whether what this statement added may be taken out again, so that the sampler can see what else is left. */
export type IsSettled = (kind: KeeperKind, frames: KeepingFrame[], collection: Collection) => boolean;

class History {
  runs = 0;
  /** The latest run that added to each while it was empty. Most are made in that run, and gone by the next. */
  readonly touched = new WeakMap<Collection, number>();
  touchedCount = 0;
  readonly byCollection = new WeakMap<Collection, Streak>();
  streaks: Streak[] = [];
}

/**
 * Finds the arrays, maps and sets that grow with a test's runs, and the statements that add to them. That needs no
 * sample, and so no new object. It follows calls of `push` and the like; a census also finds what is filled otherwise.
 */
export class CollectionWatch implements RunObserver {
  readonly #session: ReplaySession;
  readonly #discoveryRuns: number;
  readonly #histories = new Map<Candidate, History>();
  readonly #stopIntercepting: (() => void) | undefined;
  readonly #filledAtFirst = new WeakMap<Collection, boolean>();
  readonly #entries = new WeakMap<Streak, Entry>();
  #census: Collection[] = [];
  #censusSizes: number[] = [];
  #running: History | undefined;

  /** A collection is followed if one of a test's first `discoveryRuns` adds to it. */
  constructor(session: ReplaySession, discoveryRuns = 2) {
    this.#session = session;
    this.#discoveryRuns = discoveryRuns;
    this.#stopIntercepting = interceptAdditions(session.realm, this.#added);
  }

  /** Whether all that the test added in its first run was seen. */
  follows(candidate: Candidate): boolean {
    return (
      this.#stopIntercepting !== undefined &&
      (this.#histories.get(candidate)?.touchedCount ?? 0) < SCREEN.mostCollections
    );
  }

  /** Call with the first suite open. */
  takeCensus(): void {
    this.#census = listCollections(censusRealm(this.#session.realm));
  }

  /** Lets go of the collections that did not grow, some of which would be garbage by now. */
  passEnded(): void {
    this.#census = [];
  }

  runStarts(candidate: Candidate): void {
    const history = this.#histories.get(candidate) ?? new History();
    this.#histories.set(candidate, history);
    this.#keepThose(history, (streak, size) => streak.runStarts(size));
    if (history.runs === 0) this.#censusSizes = this.#census.map((collection) => countedSize(collection));
    this.#running = history;
  }

  runEnded(): void {
    const history = this.#running as History;
    this.#running = undefined;
    for (const [index, collection] of history.runs++ === 0 ? this.#census.entries() : []) {
      const sizeBefore = this.#censusSizes[index] as number;
      if (countedSize(collection) > sizeBefore && !history.byCollection.has(collection))
        this.#begin(history, collection, sizeBefore);
    }
    this.#keepThose(history, (streak, size) => streak.runEnded(size));
  }

  takeOut(candidate: Candidate, isSettled: IsSettled): void {
    for (const [streak, collection] of this.#growing(candidate)) {
      const { frames = [] } = streak;
      if (streak.grew < 2 || types.isProxy(collection) || !isSettled(keeperKindOf(frames), frames, collection))
        continue;
      this.#entries.set(streak, newestEntryOf(collection));
      takeOutNewest(collection, streak.standing, streak.atFront);
      noteTakenOut(collection, streak.standing);
      streak.standing = 0;
    }
  }

  /** After teardown and a collection, these are the ones that last. */
  keepersOf(candidate: Candidate): Keeper[] {
    return this.#growing(candidate).flatMap(([streak, collection]) => {
      const { frames = [], holder, grew, total, hasFakeTimers } = streak;
      const kind =
        types.isProxy(collection) && keeperKindOf(frames) !== 'own-records' ? 'unknown' : keeperKindOf(frames);
      if (kind === 'own-records' || (kind === 'unknown' && grew < 2)) return [];
      const isReadable = !types.isProxy(collection);
      if (isReadable && isLibrarysList(collection)) return [];
      const entry = this.#entries.get(streak) ?? newestEntryOf(isReadable ? collection : []);
      const [holderType, wasEmpty] = [isReadable ? typeOf(collection) : 'Array', !this.#filledAtFirst.get(collection)];
      return {
        kind,
        frames,
        holder,
        holderType,
        entry,
        runs: { grew, total },
        perRun: streak.perRun,
        wasEmpty,
        hasFakeTimers,
      };
    });
  }

  release(): void {
    this.#stopIntercepting?.();
  }

  #growing(candidate: Candidate): [Streak, Collection][] {
    return (this.#histories.get(candidate)?.streaks ?? []).flatMap((streak) => {
      const collection = streak.holder.deref();
      const lasts = collection && streak.grew > 0 && countedSize(collection) >= streak.size;
      return lasts && !this.#session.replayer.owns?.(collection) ? [[streak, collection] as [Streak, Collection]] : [];
    });
  }

  #keepThose(history: History, goesOn: (streak: Streak, size: number) => boolean): void {
    history.streaks = history.streaks.filter((streak) => {
      const collection = streak.holder.deref();
      return collection !== undefined && goesOn(streak, countedSize(collection));
    });
  }

  /** `wasEmpty`: an earlier run found it empty, and left it not so. */
  #begin(history: History, collection: Collection, sizeBefore: number, wasEmpty = false): Streak {
    const streak = new Streak(collection, sizeBefore);
    history.byCollection.set(collection, streak);
    history.streaks.push(streak);
    streak.countEarlierRuns(Number(wasEmpty), history.runs);
    if (wasEmpty || !this.#filledAtFirst.has(collection))
      this.#filledAtFirst.set(collection, !wasEmpty && sizeBefore > 0);
    return streak;
  }

  readonly #added = (collection: Collection, size: number, sizeBefore: number, atFront = false): void => {
    const history = this.#running;
    if (!history) return;
    let streak = history.byCollection.get(collection);
    let wasEmpty = false;
    if (!streak) {
      const isKnown = history.touched.has(collection);
      const discovers = history.runs < this.#discoveryRuns;
      if (discovers && !isKnown && ++history.touchedCount < SCREEN.mostCollections)
        history.touched.set(collection, history.runs);
      // Only the first addition of a run says what the collection held before it.
      if (isKnown ? history.touched.get(collection) === history.runs : !discovers) return;
      if (sizeBefore === 0) return void (isKnown && history.touched.set(collection, history.runs));
      wasEmpty = isKnown;
    }
    // The checker may share the test's realm, and then its own calls come back here.
    this.#running = undefined;
    streak ??= this.#begin(history, collection, countedSize(collection, sizeBefore), wasEmpty);
    streak.isAddedTo = true;
    noteReportedSize(collection, size);
    if (!streak.frames && size > sizeBefore && (streak.grew > 0 || history.streaks.length <= SCREEN.earlyStacks)) {
      Object.assign(streak, {
        frames: captureKeepingStack(this.#added),
        atFront,
        hasFakeTimers: hasFakeTimers(this.#session.realm),
      });
    }
    this.#running = history;
  };
}
