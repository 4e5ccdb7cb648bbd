import type { Circus } from '@jest/types';
import type { BodyObserver, FileCheck, Replayer, ReplayFailure } from '@leaktight/core';
import type { SuiteNode, TestNode } from '@leaktight/model';
import { Caller, type CallResult, failureOf } from './call.ts';
import type { Internals, SnapshotStandIn } from './internals.ts';
import type { Expect, JestFile } from './jest-file.ts';
import { lightExpect } from './light-expect.ts';
import { MockHistory } from './mock-history.ts';
import { TimerHistory, type TimerMode } from './timer-history.ts';
import { blocksAround, hooksOf, type JestSuite, type JestTest } from './tree.ts';

/** How a test found things in its real run, and the hooks that ran around it. */
interface TestStart {
  timers: TimerMode;
  snapshotCounters: Map<string, number>;
  before: Circus.Hook[];
  after: Circus.Hook[];
}

/** Calls hooks and tests directly, so no event reaches Jest, its reporters or a wrapped environment. */
export class JestReplayer implements Replayer {
  readonly #expect: Expect;
  readonly #internals: Internals;
  readonly #caller: Caller;
  readonly #mocks: MockHistory;
  readonly #timers: TimerHistory;
  readonly #testStarts = new Map<TestNode, TestStart>();
  readonly #suiteTimers = new Map<SuiteNode, TimerMode>();
  readonly #names = new Set<string>();
  readonly #realm: { expect?: unknown };
  #lightExpect: unknown;
  #snapshots: SnapshotStandIn | undefined;

  constructor(file: JestFile, expect: Expect, internals: Internals, check: FileCheck) {
    this.#realm = file.environment.global as object;
    this.#expect = expect;
    this.#internals = internals;
    this.#caller = new Caller(file.projectConfig.testRunner, check);
    this.#mocks = new MockHistory(internals.mocks);
    this.#timers = new TimerHistory(file.environment, internals);
  }

  recordSuiteStart(suite: JestSuite): void {
    this.#suiteTimers.set(suite, this.#timers.current());
    this.#mocks.record(suite);
  }

  /** Before the suite's first `afterAll` hook. */
  recordSuiteTeardown(suite: JestSuite): void {
    this.#mocks.record(suite.block);
  }

  recordTestStart(test: JestTest): void {
    const blocks = test.concurrent ? [] : blocksAround(test.entry);
    // Tests of the same name number their snapshots in one sequence.
    const counters = this.#names.has(test.fullName) ? [...this.#internals.snapshotCounters()] : [];
    this.#names.add(test.fullName);
    this.#testStarts.set(test, {
      timers: this.#timers.current(),
      snapshotCounters: new Map(counters.filter(([name]) => name.startsWith(test.fullName))),
      before: blocks.flatMap((block) => hooksOf(block, 'beforeEach')),
      after: blocks.toReversed().flatMap((block) => hooksOf(block, 'afterEach')),
    });
    this.#mocks.record(test);
  }

  /** Sets Jest's records aside while `replay` runs. */
  async during(replay: () => Promise<void>): Promise<void> {
    const expectState = { ...this.#expect.getState() };
    const timers = this.#timers.current();
    const endMockReplays = this.#mocks.beginReplays();
    this.#snapshots = this.#internals.snapshotStandIn();
    this.#expect.setState({ snapshotState: this.#snapshots.state });
    this.#internals.enterTestCode();
    const registry = this.#internals.matcherRegistry();
    const isGlobal = this.#realm.expect === this.#expect;
    this.#lightExpect = isGlobal && registry?.matchers ? lightExpect(this.#expect, registry) : undefined;
    try {
      await replay();
    } finally {
      this.#chooseExpect(false);
      endMockReplays();
      this.#timers.restore(timers);
      this.#expect.setState(expectState);
    }
  }

  async withinSuite(suite: SuiteNode, body: () => Promise<void>): Promise<ReplayFailure | undefined> {
    const { block } = suite as JestSuite;
    const dropReplacedGlobals = this.#internals.markReplacedGlobals();
    let failure = this.#prepare(this.#suiteTimers.get(suite), undefined);
    this.#mocks.beginOpening(suite);
    for (const hook of hooksOf(block, 'beforeAll')) failure ??= await this.#caller.call(hook.fn, {}, suite);
    this.#mocks.suiteOpened();
    try {
      if (!failure) await body();
    } finally {
      this.#prepare(undefined, undefined);
      this.#mocks.beginRun(block);
      for (const hook of hooksOf(block, 'afterAll')) {
        const result = await this.#caller.call(hook.fn, {}, suite);
        failure ??= result;
      }
      this.#mocks.endRun();
      this.#mocks.suiteClosed();
      dropReplacedGlobals();
    }
    return failure;
  }

  runTest(node: TestNode, lenient = false): Promise<ReplayFailure | undefined> {
    return this.#withinHooks(node, lenient, (body) => body());
  }

  repeatBody(node: TestNode, runs: number, observer: BodyObserver): Promise<ReplayFailure | undefined> {
    return this.#withinHooks(node, true, (body) => this.#repeat(body, runs, observer));
  }

  async #withinHooks(
    node: TestNode,
    lenient: boolean,
    runBody: (body: () => Promise<CallResult>) => Promise<CallResult>,
  ): Promise<CallResult> {
    const { entry, fullName, concurrentFn } = node as JestTest;
    const start = this.#testStarts.get(node);
    if (!start || entry.errors.length > 0) return { message: 'its real run did not pass' };
    const dropReplacedGlobals = this.#internals.markReplacedGlobals();
    const context = Object.create(null);
    this.#chooseExpect(lenient);
    this.#mocks.beginRun(node);
    this.#expect.setState({ currentTestName: fullName });
    let failure = this.#prepare(start.timers, lenient ? undefined : start.snapshotCounters);
    for (const hook of start.before) failure ??= await this.#caller.call(hook.fn, context, node);
    failure ??= await runBody(() => this.#caller.call(concurrentFn ?? entry.fn, context, node));
    for (const hook of start.after) {
      const result = await this.#caller.call(hook.fn, context, node);
      failure ??= result;
    }
    const assertionFailure = this.#takeAssertionFailure();
    this.#mocks.endRun();
    dropReplacedGlobals();
    return failure ?? assertionFailure;
  }

  #chooseExpect(light: boolean): void {
    const wanted = light ? this.#lightExpect : this.#expect;
    if (this.#lightExpect && this.#realm.expect !== wanted) this.#realm.expect = wanted;
  }

  /** Each run finds the mocks, and the count of assertions, as the hooks left them. */
  async #repeat(body: () => Promise<CallResult>, runs: number, observer: BodyObserver): Promise<CallResult> {
    const { assertionCalls } = this.#expect.getState();
    const rewindMocks = this.#mocks.markWithinRun();
    let failure: CallResult;
    for (let run = 0; run < runs && !failure; run++) {
      this.#expect.setState({ assertionCalls });
      observer.runStarts();
      failure = await body();
      // The afterEach hooks may look at the calls of the last run.
      if (!failure && run < runs - 1) rewindMocks();
      observer.runEnded();
    }
    return failure;
  }

  #prepare(timers: TimerMode | undefined, snapshotCounters: Map<string, number> | undefined): CallResult {
    this.#takeAssertionFailure();
    this.#expect.setState({ testFailing: false });
    this.#snapshots?.begin(snapshotCounters);
    try {
      if (timers) this.#timers.restore(timers);
      return undefined;
    } catch (error) {
      return failureOf(error);
    }
  }

  /** Snapshot mismatches and unmet `expect.assertions` do not throw. Taking them also resets the counts. */
  #takeAssertionFailure(): CallResult {
    const [suppressed] = this.#expect.getState().suppressedErrors;
    this.#expect.setState({ suppressedErrors: [] });
    const [unmet] = this.#expect.extractExpectedAssertionsErrors();
    const error = suppressed ?? unmet?.error;
    return error ? failureOf(error) : undefined;
  }
}
