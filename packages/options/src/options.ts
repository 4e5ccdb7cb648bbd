import type { Evidence, LeakKind, Level, Observation, Subject } from '@leaktight/model';

/** `*` stands for any text. A list matches when one of its items does. */
export type TextPattern = string | RegExp | readonly (string | RegExp)[];

export type LeakPredicate = (leak: Observation, subject: Subject) => boolean;

/** Which leaks a rule is about. Every key that is given must match. */
export interface LeakMatch {
  /** The package that made the leaked thing or holds it. */
  package?: TextPattern;
  /** Globs for the file that made it, the file that holds it, or the test file. */
  file?: string | readonly string[];
  /** The root or a link of the holder path, or the whole path joined by ` > `. */
  holder?: TextPattern;
  kind?: LeakKind | readonly LeakKind[];
  class?: TextPattern;
  /** The name of the leaked function, global or event, or a watch label. */
  name?: TextPattern;
  /** The name of the test or of a suite around it, or all of them joined by ` > `. */
  test?: TextPattern;
  /** The matching leaks are excused while one run of a test leaks at most this many bytes. */
  maxBytes?: number;
  /** The matching leaks are excused while one run of a test leaks at most this many things. */
  maxCount?: number;
  when?: LeakPredicate;
}

export type LeakFilter = LeakMatch | LeakPredicate;

export interface Rule extends LeakMatch {
  reason: string;
}

export type LevelSetting = Level | 'off';

export type Levels = {
  [Key in 'all' | 'test-code' | 'untidy' | LeakKind | Exclude<Evidence, 'set-up-once' | 'undecided'>]?: LevelSetting;
} & {
  undecided?: 'off' | 'warn';
  'set-up-once'?: 'off' | 'warn';
};

/** What one run of a test may leak without a report. */
export interface Budget {
  bytes?: number;
  count?: number;
}

export interface ReportOptions {
  destinations?: ('file' | 'debug' | 'prompt')[];
  /** `stdout`, `stderr`, a path or a descriptor. */
  file?: string | number;
}

export interface TraceOptions {
  enabled?: boolean;
  file?: string;
  categories?: string[];
}

export interface Options {
  /**
   * `replay` watches the real run and reruns passed tests, `observe` judges the real run alone, `snapshot` compares the
   * heap around each test, and `off` checks resources only.
   */
  heap: 'replay' | 'observe' | 'snapshot' | 'off';
  /**
   * `body` also repeats a test's body on one fixture, between one `beforeEach` and one `afterEach`. It is optional so
   * that programs which built a whole `Options` before it existed still compile.
   */
  repeat?: 'test' | 'body';
  engine: 'v8' | 'memwatch';
  /** Any resource still open after a test's teardown fails it at once. */
  strict: boolean;
  /** How long a closing handle or a pending timer may outlast its test. */
  graceMs: number;
  replayAt: 'after-teardown' | 'before-teardown';
  /** Globs of test files that are never rerun. */
  noReplay: string[];
  /** Globs of test files whose reruns may reach outside the process, as with a disposable database. */
  allowReplay: string[];
  /** Whether a file that is unchanged since an earlier run keeps its heap verdicts. */
  remember: boolean;
  /** Whether a scope's heap is judged after its test's teardown, and not when the scope ends. */
  deferHeap: boolean;
  /** The run fails when fewer than this percentage of its passed tests were checked. */
  minChecked: number;
  /** Whether values that look like secrets are masked in every output. */
  maskSecrets: boolean;
  /** Whether two V8 flags may be switched while a file runs, which makes replay cheaper. */
  tuneEngine: boolean;
  /** About how long one file may spend on confirming its leaks. */
  confirmMs: number;
  /** Larger JavaScript heaps are not snapshotted. */
  maxSnapshotMb: number;
  levels: Levels;
  ignore: Rule[];
  budget: Budget;
  /** Whether reports show the contents of leaked values. */
  previews: boolean;
  keepSnapshots: boolean;
  /** Where findings are written, relative to the project root. */
  outputDir: string;
  breakOnAlloc?: number;
  breakOnLeak: boolean;
  waitForDebugger: boolean;
  reports: { [Key in Level]?: ReportOptions };
  trace: Record<string, TraceOptions>;
}

export const DEFAULT_OPTIONS: Options = {
  heap: 'replay',
  repeat: 'test',
  engine: 'v8',
  strict: false,
  graceMs: 100,
  replayAt: 'after-teardown',
  noReplay: [],
  allowReplay: [],
  remember: true,
  deferHeap: false,
  minChecked: 0,
  maskSecrets: true,
  tuneEngine: true,
  confirmMs: 30_000,
  maxSnapshotMb: 512,
  levels: {},
  ignore: [],
  budget: {},
  previews: true,
  keepSnapshots: false,
  outputDir: '.leaktight',
  breakOnLeak: false,
  waitForDebugger: false,
  reports: {},
  trace: {},
};
