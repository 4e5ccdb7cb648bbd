import { types } from 'node:util';
import { type Collection, sizeOf } from '@leaktight/heap';
import type { KeepingFrame } from '../../keeping/keeping-stack.ts';

/** Entries that the checker took out still count, as if they were there. */
const takenOut = new WeakMap<Collection, number>();
/** A proxy must not be touched, so its size is the last that a call returned. */
const reportedSizes = new WeakMap<Collection, number>();

export function noteTakenOut(collection: Collection, count: number): void {
  takenOut.set(collection, (takenOut.get(collection) ?? 0) + count);
}

export function noteReportedSize(collection: Collection, size: number): void {
  if (types.isProxy(collection)) reportedSizes.set(collection, size);
}

export function countedSize(collection: Collection, size = reportedSizes.get(collection)): number {
  return (size ?? (types.isProxy(collection) ? 0 : sizeOf(collection))) + (takenOut.get(collection) ?? 0);
}

/** One collection, over the runs of one test. */
export class Streak {
  readonly holder: WeakRef<Collection>;
  /** Of the first call that was seen to enlarge it. */
  frames: KeepingFrame[] | undefined;
  atFront = false;
  hasFakeTimers = false;
  grew = 0;
  total = 0;
  /** The entries that the latest growing run added. */
  perRun = 0;
  /** Those that the runs added, and that are still in it. */
  standing = 0;
  /** Set by a call in the current run. */
  isAddedTo = false;
  /** After the latest run. */
  size: number;
  #sizeBefore: number;
  #misses = 0;

  constructor(collection: Collection, sizeBefore: number) {
    this.holder = new WeakRef(collection);
    this.size = sizeBefore;
    this.#sizeBefore = sizeBefore;
  }

  /** For a collection that was not noticed in the first run. */
  countEarlierRuns(grew: number, total: number): void {
    this.grew += grew;
    this.total += total;
  }

  /** False once another test has taken the entries out again. */
  runStarts(size: number): boolean {
    this.#sizeBefore = size;
    this.isAddedTo = false;
    return size >= this.size;
  }

  /** False once it has stopped growing. A run that leaves it alone may be an exception, but not two in a row. */
  runEnded(size: number): boolean {
    const gained = size - this.#sizeBefore;
    this.size = size;
    this.total++;
    if (gained <= 0) return gained === 0 && !this.isAddedTo && ++this.#misses < 2;
    this.#misses = 0;
    this.grew++;
    this.perRun = gained;
    this.standing += gained;
    return true;
  }
}
