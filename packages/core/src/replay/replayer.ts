import type { SuiteNode, TestNode } from '@leaktight/model';

/** Why a replay did not pass, in a few words of plain text. */
export interface ReplayFailure {
  message: string;
}

/** Is told just before and just after each run of a test's body. */
export interface BodyObserver {
  runStarts(): void;
  runEnded(): void;
}

/**
 * Runs tests again, unseen by reporters. Calls never overlap, and no method rejects for a fault in a test.
 * After each call the runner's own records (results, snapshots, mock calls) are as they were before it.
 */
export interface Replayer {
  /** Runs the suite's `beforeAll` hooks, then `body` unless they failed, then its `afterAll` hooks. */
  withinSuite(suite: SuiteNode, body: () => Promise<void>): Promise<ReplayFailure | undefined>;
  /**
   * Runs one test with its `beforeEach` and `afterEach` hooks and fixtures, under a time limit.
   * When `lenient`, it may skip comparing snapshots: a strict run follows before any test is blamed.
   */
  runTest(test: TestNode, lenient?: boolean): Promise<ReplayFailure | undefined>;
  /**
   * Runs the test's `beforeEach` hooks and fixtures once, its body `runs` times, and then its `afterEach` hooks once.
   * It stops at the first run that fails. Snapshots are not compared, and each run has the time limit of one replay.
   */
  repeatBody?(test: TestNode, runs: number, observer: BodyObserver): Promise<ReplayFailure | undefined>;
  /** Called before the heap is measured, to drop records that are too costly to drop after every call. */
  forgetRecords?(): void;
  /** Whether an array, map or set grows because of the replaying itself. */
  owns?(collection: object): boolean;
}
