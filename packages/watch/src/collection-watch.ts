import { FRAMES_ABOVE_LISTENER, interceptAdditions } from './additions.ts';
import { type Collection, sizeOf } from './collections.ts';
import { Holder, type Run } from './holder.ts';

/** What the watch needs of Node or of a page. */
export interface WatchHost<Test, Frame> {
  realm: typeof globalThis;
  /** The callers of `below`, innermost first, without the first `skipped`. */
  captureStack(below: (...args: never[]) => unknown, skipped: number, depth: number): Frame[];
  /** `ignored` is a runner or a library that keeps its own records. `project` includes the project's tests. */
  whose(statement: Frame): 'project' | 'ignored' | 'other';
  /** The same text for each execution of one statement. */
  placeOf(statement: Frame): string;
  /** Among tests that overlap, the one whose code is running. */
  currentTest?(): Test | undefined;
}

const STACK_DEPTH = 60;
/** A stack costs some microseconds, so only this many new collections of one run are asked whose they are. */
const GLANCES_PER_RUN = 2000;
/** A statement that fills more new collections than this in one run is making them. */
const NEW_HOLDERS_PER_STATEMENT = 2;
/** Each collection that a run adds to costs an entry in a WeakMap. Beyond this many, a census is cheaper. */
const COLLECTIONS_PER_RUN = 300_000;
/** A real run that makes this many additions is in a hot loop, and gets the built-in methods back until that ends. */
const ADDITIONS_BEFORE_BACKING_OFF = 50_000;
const RESUMPTIONS_PER_RUN = 3;

/** Among the numbers in `#seen`, this one stands for a holder that is never followed. */
const IGNORED = 0;

const afterThisJob = Promise.resolve();

/**
 * Finds the arrays, maps and sets that tests add to, and the statements that do it, in real runs and replays alike.
 *
 * Nearly all collections are made and dropped within one run. So the first run that adds to one only leaves its own
 * number in a WeakMap. The collection is followed, with a stack and a history of its size, from the moment that a second
 * run adds to it. A test may be the only one to reach a holder and may never be replayed, so a real run also glances at
 * who adds to a new collection, and follows it at once if that is the project.
 */
export class CollectionWatch<Test, Frame> {
  readonly #host: WatchHost<Test, Frame>;
  /** The number of the first run that added to a collection, and the size that it found, unless that was 0. */
  readonly #seen = new WeakMap<object, number>();
  readonly #firstSizes = new WeakMap<object, number>();
  /** Numbers again, because a heap snapshot would take any object here for the collection's own. */
  readonly #followed = new WeakMap<object, number>();
  readonly #holders: Holder<Test, Frame>[] = [];
  readonly #byTest = new Map<Test, Set<Holder<Test, Frame>>>();
  readonly #runs: Run<Test>[] = [];
  readonly #polled = new Set<Holder<Test, Frame>>();
  readonly #overflowed = new Set<Test>();
  #run: Run<Test> | undefined;
  #openTests = 0;
  #changed: Holder<Test, Frame>[] = [];
  #newByStatement = new Map<string, number>();
  #counts = { glances: 0, collections: 0, additions: 0, resumptions: 0 };
  #census: { collections: Collection[]; sizes: number[] } = { collections: [], sizes: [] };
  #interception: ReturnType<typeof interceptAdditions> | undefined;

  /** Make it before the test file is imported, so that the built-in methods do not change under the tests. */
  constructor(host: WatchHost<Test, Frame>) {
    this.#host = host;
    this.#interception = interceptAdditions(host.realm, this.#added);
  }

  /** The number of the latest run. */
  get runCount(): number {
    return this.#runs.length;
  }

  /** Whether every call by which the test's replays added to a collection was seen. */
  seesAllOf(test: Test): boolean {
    return this.#interception?.isComplete === true && !this.#overflowed.has(test);
  }

  /** `glances`: new collections of the project's are followed at once. */
  runStarts(test: Test, isReal: boolean, glances = isReal): void {
    if (this.#openTests++ > 0) return;
    const run = { test, isReal, number: this.#runs.length + 1, passed: true };
    this.#runs.push(run);
    this.#counts = { glances: glances ? 0 : GLANCES_PER_RUN, collections: 0, additions: 0, resumptions: 0 };
    this.#newByStatement = new Map();
    for (const holder of this.#polled) this.#noteChange(holder, run, holder.size());
    this.#census.sizes = this.#census.collections.map(sizeOf);
    this.#run = run;
  }

  runEnded(passed = true): void {
    const run = this.#run;
    if (!run || --this.#openTests > 0) return;
    this.#run = undefined;
    run.passed = passed;
    this.#interception ??= interceptAdditions(this.#host.realm, this.#added);
    const { collections, sizes } = this.#census;
    for (const [index, sizeBefore] of sizes.entries()) {
      const collection = collections[index] as Collection;
      if (sizeOf(collection) <= sizeBefore || this.#seen.get(collection) === IGNORED) continue;
      const holder = this.#holderFor(collection);
      this.#noteChange(holder, run, holder.size(sizeBefore));
    }
    for (const holder of this.#changed.splice(0)) holder.runEnded();
  }

  /** The holders that the test's runs were seen to add to. */
  holdersOf(test: Test): Holder<Test, Frame>[] {
    return [...(this.#byTest.get(test) ?? [])];
  }

  /** Reads the sizes of these around each run, which also finds what no call fills. An empty list ends that. */
  takeCensus(collections: Collection[]): void {
    this.#census = { collections, sizes: [] };
  }

  /** Reads the holder's size around each run, until the result is called. */
  poll(holder: Holder<Test, Frame>): () => void {
    if (this.#polled.has(holder)) return () => undefined;
    this.#polled.add(holder);
    return () => void this.#polled.delete(holder);
  }

  /** For a holder that something other than a call has shown. */
  follow(target: object): Holder<Test, Frame> {
    return this.#holderFor(target, true);
  }

  /** For a probe that sees assignments, just before one is made. Nothing is noted between runs. */
  assigning(target: object, captureStack: () => Frame[]): Holder<Test, Frame> | undefined {
    const run = this.#run;
    if (!run) return undefined;
    this.#run = undefined;
    const holder = this.follow(target);
    const test = this.#noteChange(holder, run, holder.size());
    if (!holder.stacks.has(test)) holder.stacks.set(test, captureStack());
    this.#run = run;
    return holder;
  }

  close(): void {
    this.#run = undefined;
    this.#interception?.stop();
  }

  readonly #added = (collection: Collection, size: number, sizeBefore: number, atFront: boolean): void => {
    const run = this.#run;
    if (!run) return;
    // The checker may share the test's realm, and then its own calls come back here.
    this.#run = undefined;
    try {
      if (run.isReal && ++this.#counts.additions === ADDITIONS_BEFORE_BACKING_OFF) this.#backOff(run);
      const first = this.#seen.get(collection);
      if (first === IGNORED || size === sizeBefore) return;
      const index = this.#followed.get(collection);
      if (index === undefined && first !== undefined && first === run.number) return;
      const holder =
        index === undefined ? this.#discover(collection, first, size, sizeBefore, atFront) : this.#holders[index];
      if (!holder) return;
      holder.reportedSize = size;
      const test = this.#noteChange(holder, run, holder.size(sizeBefore));
      if (!holder.stacks.has(test)) holder.stacks.set(test, this.#captureStack(STACK_DEPTH));
    } finally {
      this.#run = run;
    }
  };

  /** Returns a holder for the collection, if it is worth following from now on. */
  #discover(
    collection: Collection,
    first: number | undefined,
    size: number,
    sizeBefore: number,
    atFront: boolean,
  ): Holder<Test, Frame> | undefined {
    if (first === undefined) {
      if (++this.#counts.collections >= COLLECTIONS_PER_RUN)
        this.#overflowed.add((this.#runs.at(-1) as Run<Test>).test);
      else {
        this.#seen.set(collection, this.#runs.length);
        if (sizeBefore > 0) this.#firstSizes.set(collection, sizeBefore);
      }
      if (++this.#counts.glances > GLANCES_PER_RUN) return undefined;
    }
    const [statement] = this.#captureStack(1);
    const whose = statement ? this.#host.whose(statement) : 'other';
    if (whose === 'ignored') this.#seen.set(collection, IGNORED);
    if (whose === 'ignored' || (first === undefined && !(statement && whose === 'project' && this.#isRare(statement))))
      return undefined;
    const holder = this.#holderFor(collection);
    Object.assign(holder, { atFront, reportedSize: size });
    const earlier = first && this.#runs[first - 1];
    if (earlier) {
      // No other run has added since, so it still has the size at which that one left it.
      this.#noteChange(holder, earlier, this.#firstSizes.get(collection) ?? 0);
      this.#changed.pop();
      holder.runEnded(sizeBefore);
    }
    return holder;
  }

  #isRare(statement: Frame): boolean {
    const place = this.#host.placeOf(statement);
    const count = (this.#newByStatement.get(place) ?? 0) + 1;
    this.#newByStatement.set(place, count);
    return count <= NEW_HOLDERS_PER_STATEMENT;
  }

  #captureStack(depth: number): Frame[] {
    return this.#host.captureStack(this.#added, FRAMES_ABOVE_LISTENER, depth);
  }

  #holderFor(target: object, isAssignedTo = false): Holder<Test, Frame> {
    const index = this.#followed.get(target) ?? this.#holders.push(new Holder(target, isAssignedTo)) - 1;
    this.#followed.set(target, index);
    return this.#holders[index] as Holder<Test, Frame>;
  }

  /** Begins the run's change to the holder, unless it has begun. Returns the test that it is credited to. */
  #noteChange(holder: Holder<Test, Frame>, run: Run<Test>, before: number): Test {
    const latest = holder.changes.at(-1);
    if (latest?.run === run) return latest.test;
    const overlaps = this.#openTests > 1 && run === this.#runs.at(-1);
    const test = (overlaps && this.#host.currentTest?.()) || run.test;
    holder.changes.push({ run, test, before, after: before, gain: 0, marks: [] });
    this.#changed.push(holder);
    this.#byTest.set(test, (this.#byTest.get(test) ?? new Set()).add(holder));
    return test;
  }

  #backOff(run: Run<Test>): void {
    this.#interception?.stop();
    this.#interception = undefined;
    if (++this.#counts.resumptions > RESUMPTIONS_PER_RUN) return;
    afterThisJob.then(() => {
      if (this.#run !== run) return;
      this.#counts.additions = 0;
      this.#interception ??= interceptAdditions(this.#host.realm, this.#added);
    });
  }
}
