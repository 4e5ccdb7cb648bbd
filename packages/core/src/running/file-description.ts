import type { NotReplayed, SuiteNode, TestNode } from '@leaktight/model';

export type TestOutcome = 'passed' | 'failed' | 'skipped';

/** A failure that the adapter must attach to a test or suite whose run is over. */
export interface LateFailure {
  target: TestNode | SuiteNode;
  error: Error;
}

/**
 * Real code that will run after the replays, and so rules them out. `setting` is left out when only
 * `allowReplay` can bring them back.
 */
export type LaterUser = Pick<NotReplayed, 'reason' | 'setting'>;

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
  /** No later test file will use this file's modules. */
  isolated?: boolean;
  /** What the runner will run after the replays with the same modules, as far as that is known by now. */
  laterUser?(): LaterUser | undefined;
  /** Absolute paths of the modules that the file has loaded so far; undefined when the runner cannot say. */
  loadedModules?(): string[] | undefined;
  /** The code of those modules as it ran, if the runner compiles them in another process. */
  compiledCode?(): string[];
  /** The runner's settings that bear on this file, without those that differ from run to run. */
  runnerConfig?: unknown;
  /** Adds a hook to the describe block being defined. Without it, the realm's global of that name is used. */
  beforeAll?(hook: () => void): void;
}
