import type { LeakKind } from './leak-kinds.ts';

export type Level = 'warn' | 'error' | 'assert';

/** What was seen, which decides the default level. */
export type Evidence =
  /** Grew again with each repeated run. */
  | 'every-run'
  /** Its test was not replayed, and several real runs each left one by the same statement. */
  | 'every-test'
  /** Its test was not replayed, and nothing in the holder's code removes what the real run added. */
  | 'never-removed'
  /** A map keeps an entry for each key that its callers supply, and nothing bounds it. */
  | 'per-key'
  /** It grew, and an experiment that could have cleared it was not made. See `untried`. */
  | 'undecided'
  /** Still open after all teardown. */
  | 'left-open'
  /** A timer that was due more than `graceMs` after its test ended. */
  | 'fired-late'
  /** A collection that grew in a single run. */
  | 'grew-once'
  /** Made once, and not keeping the process alive. */
  | 'set-up-once'
  /** A watched object that survived collection. */
  | 'not-collected';

/** A source-mapped stack frame. */
export interface Frame {
  /** Empty for an anonymous function. */
  functionName: string;
  /** Relative to the project root with forward slashes, or a `node:` name. */
  file: string;
  /** Counted from 1, as is `column`. */
  line: number;
  column: number;
  /** `runner` covers Vitest, Jest, their own packages and leaktight. */
  origin: 'project' | 'dependency' | 'node' | 'runner';
  package?: string;
}

/** A position in the code as V8 ran it, counted from 1. */
export interface RawFrame {
  functionName: string;
  /** A path, a file URL or a `node:` name. */
  url: string;
  line: number;
  column: number;
  scriptId?: string;
}

export interface HolderLink {
  /** A variable or property as the user would write it, such as `createDebug.instances`. */
  name: string;
  /** The class of the value there, such as `Array`. */
  type: string;
  /** Set on the growing link: the entries it gains each run. */
  growsBy?: number;
}

export interface HolderPath {
  /** Where the path starts: a module's file (as in `Frame.file`), `globalThis`, or a part of Node. */
  root: string;
  links: HolderLink[];
}

/** One leak, as plain data, before any rule has judged it. */
export interface Observation {
  kind: LeakKind;
  evidence: Evidence;
  /** The class of the leaked thing: `Function`, `Timeout`, `Socket`. */
  className: string;
  /** Its name where it has one: the function's name, the global's name, a watch label. */
  name?: string;
  /** What it is, in a few words: `setInterval, 60 s, unref'd`. May vary between runs, so ids leave it out. */
  detail?: string;
  /** Per run, as are `bytes` and `heldObjects`. */
  count: number;
  bytes?: number;
  heldObjects?: number;
  runs?: { grew: number; total: number };
  /** How many of the file's tests left something by this statement in their real run. */
  tests?: number;
  /** For `per-key`: some of the keys that were seen. */
  keys?: string[];
  /** For `undecided`: what could not be tried and why, and the setting that would allow it. */
  untried?: { what: string; why: string; setting?: string };
  /** The test is at fault: it was handed a way to release the thing and did not use it, or keeps the thing itself. */
  untidy?: true;
  /** The total left behind after a number of runs, in `bytes` when that is set and otherwise in things. */
  growth?: { run: number; total: number }[];
  preview?: string;
  /** Where it was made, innermost frame first. */
  stack: Frame[];
  /** The statement that keeps it, then its callers. */
  keptAt?: Frame[];
  /** Whose statement that is, unless it is the code under test or a dependency. */
  keptBy?: 'test-code' | 'test-double' | 'test-tool';
  /** The line that the fix belongs to, when that is not where the thing was made or kept. */
  changeAt?: Frame;
  /** Keys of the keeping statements, the same in every test, file and worker. */
  causes?: string[];
  path?: HolderPath;
  fix: string;
  requestNumber?: number;
  /** Ids in `snapshotFile`, as Chrome DevTools shows them after `@`. */
  objectIds?: number[];
  snapshotFile?: string;
  /** Mean bytes between allocation samples. Above 1, small leaks can be missed. */
  sampleInterval?: number;
  /** Garbage collector statistics, from the memwatch engine. */
  gcStats?: Record<string, number>;
  /** The observer is not sure that this is a leak, so it is a warning at most, and never silent by default. */
  uncertain?: true;
  /** Other observations of the same cause. Accepting the id of any of them accepts this one. */
  merged?: Observation[];
  /** What is missing or uncertain. */
  notes?: string[];
}

export interface Finding extends Observation {
  id: string;
  level: Level;
}

/** Who is blamed. */
export interface Subject {
  scope: 'test' | 'suite' | 'file' | 'block';
  /** The test file, as in `Frame.file`. Empty for a block whose file is unknown. */
  file: string;
  /** The enclosing suites' names, then its own. */
  names: string[];
}
