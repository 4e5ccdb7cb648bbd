/** A describe block, or the file itself when it has no parent. An adapter keeps one object for each. */
export interface SuiteNode {
  readonly name: string;
  readonly parent: SuiteNode | undefined;
}

/** An adapter keeps one object for each test, also across retries. */
export interface TestNode {
  readonly name: string;
  readonly parent: SuiteNode;
  readonly concurrent: boolean;
}

export type TestOutcome = 'passed' | 'failed' | 'skipped';

/** Why a replay did not pass, in a few words of plain text. */
export interface ReplayFailure {
  message: string;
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
  /** Called before the heap is measured, to drop records that are too costly to drop after every call. */
  forgetRecords?(): void;
  /** Whether an array, map or set grows because of the replaying itself. */
  owns?(collection: object): boolean;
}

/** A failure that the adapter must attach to a test or suite whose run is over. */
export interface LateFailure {
  target: TestNode | SuiteNode;
  error: Error;
}

export interface FileDescription {
  runner: 'vitest' | 'jest';
  /** Absolute paths. */
  file: string;
  root: string;
  /** Tells apart the runner's projects that share a file. */
  project?: string;
  shard?: { index: number; count: number };
  /** The global object that the tests see. */
  realm: typeof globalThis;
  /** Adds a hook to the describe block being defined. Without it, the realm's global of that name is used. */
  beforeAll?(hook: () => void): void;
}
