import { contains, type Entry, entriesIn, isCollection, isProxy, newestEntries, sizeOf } from './collections.ts';
import { takeOutNewest } from './resize.ts';

/** One run of a test. Tests that overlap share one. */
export interface Run<Test> {
  readonly test: Test;
  readonly isReal: boolean;
  /** Counted from 1, over all the runs of a watch. */
  readonly number: number;
  /** What a failed replay left says nothing of the test. */
  passed: boolean;
}

/** A key or value that is remembered without being kept alive. */
export type Mark = { primitive: unknown } | { ref: WeakRef<object>; type: 'object' | 'function' };

/** What one run did to one holder. */
export interface Change<Test> {
  run: Run<Test>;
  test: Test;
  /** Sizes. Entries that the checker took out count as if they were there. */
  before: number;
  after: number;
  /** How much larger the run left it. For a replay, only what goes beyond the size after the run before counts. */
  gain: number;
  /** The newest of the entries that it gained: their keys, or for a list their values. */
  marks: Mark[];
}

const variables = new WeakSet<object>();

/** `instanceof` would run a proxy's trap, and throws for one that was revoked, as Immer's drafts are. */
const isVariable = (target: object | undefined): target is Variable => variables.has(target as object);

/** Stands in for a variable that is given a new value each time, as in `log += line` or `all = [...all, one]`. */
export class Variable {
  value: unknown;
  /** Is called once, when a probe next reads the variable. Only then is its current value known. */
  onRead: ((value: unknown) => void) | undefined;

  constructor() {
    variables.add(this);
  }

  read(value: unknown): void {
    const { onRead } = this;
    this.value = value;
    this.onRead = undefined;
    onRead?.(value);
  }
}

const MARKS_PER_RUN = 4;
/** A soak makes hundreds of runs, and the first few say enough about the entries. */
const MARKED_REPLAYS = 6;

function markOf(value: unknown): Mark {
  const type = typeof value;
  // A copy, because the string itself may be a slice of a long text, and a sampler would see it survive.
  if (typeof value === 'string') return { primitive: ` ${value}`.slice(1) };
  const isReference = type === 'function' || (type === 'object' && value !== null);
  return isReference ? { ref: new WeakRef(value as object), type: type as 'object' } : { primitive: value };
}

export const valueOfMark = (mark: Mark): unknown => ('ref' in mark ? mark.ref.deref() : mark.primitive);

/** One collection, dictionary or variable, and the one history of its size over real runs and replays. */
export class Holder<Test, Frame> {
  readonly changes: Change<Test>[] = [];
  /** For each test, the first statement that was seen to enlarge it, then that statement's callers. */
  readonly stacks = new Map<Test, Frame[]>();
  atFront = false;
  /** Something took entries out of it between two real runs. */
  hasShrunk = false;
  /** A proxy must not be touched, so its size is the last that a call returned. */
  reportedSize = 0;
  readonly #ref: WeakRef<object>;
  readonly #markedReplays = new Map<Test, number>();
  #takenOut = 0;
  /** How many entries each test's replays have added that are still in it. */
  readonly #standing = new Map<Test, number>();

  /** `isAssignedTo`: it is filled by assignment, so an array may have been made at its full length. */
  constructor(
    target: object,
    readonly isAssignedTo = false,
  ) {
    this.#ref = new WeakRef(target);
  }

  /** Nothing once it has been collected, and for a proxy or a variable's string. */
  get readable(): object | undefined {
    const target = this.#ref.deref();
    const value = isVariable(target) ? target.value : target;
    return typeof value === 'object' && value !== null && !isProxy(value) ? value : undefined;
  }

  get isAlive(): boolean {
    return this.#ref.deref() !== undefined;
  }

  get variable(): Variable | undefined {
    const target = this.#ref.deref();
    return isVariable(target) ? target : undefined;
  }

  /** `actual` is for a size that was read just before a call. */
  size(actual = this.#actualSize()): number {
    return actual + this.#takenOut;
  }

  newest(count: number): Entry[] {
    const { readable } = this;
    return readable ? newestEntries(readable, count, this.atFront) : [];
  }

  /** Completes the latest change. `after` is given where the run ended some time ago. */
  runEnded(after = this.size()): void {
    const change = this.changes.at(-1) as Change<Test>;
    change.after = after;
    const previous = this.changes.at(-2)?.after ?? 0;
    this.hasShrunk ||= change.run.isReal && Math.min(change.before, after) < previous;
    // Real runs are judged after teardown, by which of their entries are left, so what went between them is no matter.
    change.gain = after - (change.run.isReal ? change.before : Math.max(change.before, previous));
    if (change.gain <= 0) return;
    const { run, test, gain } = change;
    if (!run.isReal) this.#standing.set(test, (this.#standing.get(test) ?? 0) + gain);
    const marked = run.isReal ? 0 : (this.#markedReplays.get(test) ?? 0) + 1;
    if (marked > MARKED_REPLAYS) return;
    this.#markedReplays.set(test, marked);
    const later = this.size() - after;
    const entries = this.newest(Math.min(gain, MARKS_PER_RUN) + later);
    const isList = Array.isArray(this.readable);
    change.marks = entries.slice(0, entries.length - later).map(({ key, value }) => markOf(isList ? value : key));
  }

  /** What the test's replays did to it after the run of this number. It is not growing if it has lost that since. */
  growthBy(test: Test, sinceRun = 0): { grew: number; perRun: number } {
    const isCounted = ({ run }: Change<Test>): boolean => !run.isReal && run.passed && run.number > sinceRun;
    const gains = this.changes.filter((change) => change.test === test && change.gain > 0 && isCounted(change));
    const lasts = this.isAlive && this.size() >= (this.changes.at(-1)?.after ?? 0);
    return { grew: lasts ? gains.length : 0, perRun: gains.at(-1)?.gain ?? 1 };
  }

  /** For each test whose real run added to it, how many of those entries are there now. */
  leftByRealRuns(): Map<Test, number> {
    const real = this.changes.filter(({ run }) => run.isReal);
    const { readable } = this;
    // A list may hold equal values, so the marks alone could count one entry for several tests.
    let unclaimed = this.isAlive ? this.size() - Math.min(...real.map(({ before }) => before)) : 0;
    const left = new Map<Test, number>();
    for (const { test, gain, marks } of real.toReversed()) {
      const isThere = !readable || marks.some((mark) => contains(readable, valueOfMark(mark)));
      const count = isThere ? Math.max(0, Math.min(gain, unclaimed)) : 0;
      unclaimed -= count;
      left.set(test, (left.get(test) ?? 0) + count);
    }
    return left;
  }

  /** Takes out what the test's replays added, so that a sampler can see what else they left. */
  takeOutReplaysOf(test: Test): void {
    const { readable } = this;
    const count = this.#standing.get(test) ?? 0;
    if (!readable || this.variable || (this.isAssignedTo && Array.isArray(readable))) return;
    const before = this.#actualSize();
    takeOutNewest(readable, count, this.atFront);
    this.#takenOut += before - this.#actualSize();
    this.#standing.delete(test);
  }

  #actualSize(): number {
    const target = this.#ref.deref();
    if (isVariable(target) && typeof target.value === 'string') return target.value.length;
    const { readable } = this;
    if (!readable) return this.reportedSize;
    return isCollection(readable) && !this.isAssignedTo ? sizeOf(readable) : entriesIn(readable);
  }
}
