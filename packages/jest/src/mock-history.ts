import type { MockBehaviour, MockCalls, Mocks, MockTables } from './internals.ts';

/**
 * The state of each mock when one test, or one suite's hooks, first used it. The maps are weak, so
 * that local mocks can still be collected.
 */
class Journal {
  readonly calls = new WeakMap<object, { records: MockCalls; count: number } | undefined>();
  readonly behaviours = new WeakMap<object, MockBehaviour | undefined>();
  restorer: unknown;
}

/** What the `beforeAll` hooks of a reopened suite did to mocks. */
interface OpenSuite {
  calls: MockTables['calls'];
  implementations: WeakMap<object, unknown>;
}

/**
 * Records of up to this many calls are copied, so that they do not retain the arguments of later
 * calls, which a test may clear and expect to be freed. Longer records are shared, since copying
 * them for every test would take quadratic memory.
 */
const COPIED_CALLS = 100;

/** Copies the arrays too, since Jest changes them in place. */
function copy<T extends object>(record: T, count?: number): T {
  const result: Record<string, unknown> = { ...(record as object) };
  for (const [key, value] of Object.entries(record)) if (Array.isArray(value)) result[key] = value.slice(0, count);
  Reflect.deleteProperty(result, 'lastCall');
  return result as T;
}

/**
 * Gives each replayed run the mocks as its real run found them: calls so far, implementation and queued values.
 * Jest's tables cannot be listed, so each mock is recorded, and later put back, at the moment a run first uses it.
 */
export class MockHistory {
  readonly #mocks: Mocks;
  readonly #journals = new Map<object, Journal>();
  #journal: Journal | undefined;
  /** For each mock that has been used: the journal of its only use so far, or `many`. */
  readonly #uses = new WeakMap<object, Journal | 'many' | undefined>();
  #real: MockTables | undefined;
  readonly #openSuites: OpenSuite[] = [];
  #seeded = { calls: new WeakSet<object>(), behaviours: new WeakSet<object>() };
  #seededInHooks: Map<object, unknown> | undefined;
  #restorersBefore = 0;
  /** How the first run of a repeated body found the mocks. */
  #ofBody: Journal | undefined;

  constructor(mocks: Mocks) {
    this.#mocks = mocks;
    mocks.onLookup({
      calls: (mock) => {
        this.#callsUsed(mock);
        this.#noteCalls(this.#ofBody, mock);
      },
      behaviours: (mock) => {
        this.#behaviourUsed(mock);
        this.#noteBehaviour(this.#ofBody, mock);
      },
    });
  }

  /** Starts the real run of `owner`. Concurrent tests share the journal of whichever started last. */
  record(owner: object): void {
    this.#journal = new Journal();
    this.#journals.set(owner, this.#journal);
  }

  /** Sets the real tables aside, and returns the function that puts them back. */
  beginReplays(): () => void {
    const { tables } = this.#mocks;
    const real = { calls: tables.calls, behaviours: tables.behaviours };
    this.#real = real;
    this.#journal = new Journal();
    Object.assign(tables, { calls: new WeakMap(), behaviours: new WeakMap() });
    return () => {
      Object.assign(tables, real);
      this.#real = this.#journal = undefined;
    };
  }

  beginRun(owner: object): void {
    this.#journal = this.#journals.get(owner) ?? new Journal();
    this.#journals.set(owner, this.#journal);
    this.#startAfresh();
  }

  /** Returns a function that takes the mocks back to how they are now, in the middle of a run. */
  markWithinRun(): () => void {
    const journal = new Journal();
    this.#ofBody = journal;
    return () => {
      this.endRun();
      this.#journal = journal;
      this.#startAfresh();
    };
  }

  endRun(): void {
    this.#ofBody = undefined;
    this.#mocks.tables.calls = new WeakMap();
    this.#dropRepeatedRestorers();
  }

  /** Like `beginRun`, for `beforeAll` hooks. What they do lasts from `suiteOpened` until `suiteClosed`. */
  beginOpening(owner: object): void {
    this.beginRun(owner);
    this.#seededInHooks = new Map();
  }

  suiteOpened(): void {
    const { calls, behaviours } = this.#mocks.tables;
    const implementations = new WeakMap<object, unknown>();
    for (const [mock, before] of this.#seededInHooks ?? []) {
      const now = behaviours.get(mock)?.mockImpl;
      if (now !== before) implementations.set(mock, now);
    }
    this.#seededInHooks = undefined;
    this.#openSuites.push({ calls, implementations });
    this.endRun();
  }

  suiteClosed(): void {
    this.#openSuites.pop();
  }

  #startAfresh(): void {
    this.#seeded = { calls: new WeakSet(), behaviours: new WeakSet() };
    this.#mocks.tables.calls = new WeakMap();
    this.#restorersBefore = this.#mocks.restorers().size;
  }

  #noteCalls(journal: Journal | undefined, mock: object): void {
    if (!journal || journal.calls.has(mock)) return;
    const records =
      this.#mocks.tables.calls.get(mock) ?? this.#openSuites.findLast(({ calls }) => calls.has(mock))?.calls.get(mock);
    const count = records?.calls.length ?? 0;
    journal.calls.set(
      mock,
      records && count > 0 ? { records: count <= COPIED_CALLS ? copy(records) : records, count } : undefined,
    );
  }

  #noteBehaviour(journal: Journal | undefined, mock: object): void {
    if (!journal || journal.behaviours.has(mock)) return;
    const behaviour = this.#mocks.tables.behaviours.get(mock) ?? this.#real?.behaviours.get(mock);
    journal.behaviours.set(mock, behaviour && copy(behaviour));
  }

  #callsUsed(mock: object): void {
    const journal = this.#journal;
    if (!journal) return;
    const table = this.#mocks.tables.calls;
    this.#noteCalls(journal, mock);
    if (!this.#real || this.#seeded.calls.has(mock)) return;
    this.#seeded.calls.add(mock);
    const found = journal.calls.get(mock);
    if (found) table.set(mock, copy(found.records, found.count));
  }

  #behaviourUsed(mock: object): void {
    const journal = this.#journal;
    const table = this.#mocks.tables.behaviours;
    this.#noteFirstImplementation(mock);
    if (!journal) return;
    this.#noteBehaviour(journal, mock);
    if (!this.#real || this.#seeded.behaviours.has(mock)) return;
    this.#seeded.behaviours.add(mock);
    const found = journal.behaviours.get(mock);
    this.#seededInHooks?.set(mock, found?.mockImpl);
    if (!found) return void table.delete(mock);
    // Prefer the implementation that a replayed `beforeAll` installed. The recorded one refers to
    // the real run's objects, which have been closed.
    const suite = found.mockImpl
      ? this.#openSuites.findLast(({ implementations }) => implementations.has(mock))
      : undefined;
    table.set(mock, { ...copy(found), mockImpl: suite ? suite.implementations.get(mock) : found.mockImpl });
  }

  /**
   * When a run makes a spy, the spy starts blank, and its first use installs the original function.
   * A replay finds the spy already in place and skips that step. So record what the first use
   * installed as the state that the run found.
   */
  #noteFirstImplementation(mock: object): void {
    const uses = this.#uses.get(mock);
    if (uses === 'many') return;
    const found = uses?.behaviours.get(mock);
    if (found) found.mockImpl = this.#mocks.tables.behaviours.get(mock)?.mockImpl;
    this.#uses.set(mock, (!uses && this.#journal) || 'many');
  }

  /**
   * Jest keeps a restorer for each spy until `restoreAllMocks`. Those of one replay restore the
   * same things as those of the next, so keep only one set.
   */
  #dropRepeatedRestorers(): void {
    const restorers = this.#mocks.restorers();
    const journal = this.#journal;
    if (!journal || restorers.size <= this.#restorersBefore) return;
    const added = [...restorers].slice(this.#restorersBefore);
    if (!restorers.has(journal.restorer)) journal.restorer = added.at(-1);
    else for (const restorer of added) restorers.delete(restorer);
  }
}
