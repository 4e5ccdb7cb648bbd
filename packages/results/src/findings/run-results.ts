import type { Finding, NotReplayed, Subject, TestAccount } from '@leaktight/model';
import type { Options } from '@leaktight/options';

/** A leak that was seen and not reported. */
export interface Excuse {
  id: string;
  by: 'accepted' | 'rule' | 'allowance' | 'budget' | 'built-in' | 'level';
  reason: string;
  /** The finding's causes, which `accept` adds to an accepted leak that was stored without them. */
  causes?: string[];
}

/** An ignore rule, with its functions and regular expressions as text. */
export interface StoredRule {
  reason: string;
  [key: string]: unknown;
}

export interface Shard {
  /** Counted from 1. */
  index: number;
  count: number;
}

/** The options that decide what a run can see. */
export type CheckMode = Pick<Options, 'heap' | 'strict'>;

/** A run failed because `percent` of its tests were checked, and `minChecked` was `minimum`. */
export interface TooFewChecked {
  percent: number;
  minimum: number;
}

/** The latest results of one test file. */
export interface FileResults {
  /** `none` for checks made without an adapter. */
  runner: 'vitest' | 'jest' | 'none';
  /** The runner's root, when the results are those of one package of many. */
  root?: string;
  /** The runner's project, when one file runs in several. */
  project?: string;
  file: string;
  shard?: Shard;
  /** Milliseconds since the epoch. */
  startedAt: number;
  /** False when the worker was killed or is still running. */
  finished: boolean;
  mode: CheckMode;
  findings: { subject: Subject; finding: Finding }[];
  /** Undecided holders that printed no warning. Those that did are among the findings. */
  undecided: { subject: Subject; finding: Finding }[];
  excused: (Excuse & { subject: Subject })[];
  /** `heap` is false when only resources were checked. */
  checked: ({ subject: Subject; heap: boolean } & TestAccount)[];
  /** Passed tests whose heap should have been judged, and was not. */
  unchecked: ({ subject: Subject; reason: string; remembered?: boolean } & Partial<NotReplayed>)[];
  /** Failed, skipped or filtered out. */
  notRun: Subject[];
  checkerFailures: string[];
  tooFewChecked?: TooFewChecked;
  rules: { rule: StoredRule; matched: boolean }[];
}

export interface RunResults {
  /** Sorted by file. Empty when the folders hold no results. */
  files: FileResults[];
  /** Ignore rules that matched nothing in any file. */
  unusedRules: StoredRule[];
  /** What makes the results incomplete, a sentence each: a damaged file, a missing shard. */
  problems: string[];
}
