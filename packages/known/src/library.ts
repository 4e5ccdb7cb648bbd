import type { ResourceFacts } from './resource-facts.ts';

/** What the checker knows of one library. Each file in `libraries/` exports one as its default. */
export interface KnownLibrary {
  name: string;
  /**
   * The packages and versions that the tests run, such as `msw 2, msw 3`. Each must be in one of the tests' lock files or
   * in a row of the matrix. `test/cases/stack` is the place for a new library's test.
   */
  tested: string;
  role: 'runner' | 'test-tool' | 'dependency' | 'node';
  /** Recognises it by the name of the installed package. */
  packages?: RegExp;
  /** Recognises it by a script's path, with forward slashes, or its `node:` name. */
  scripts?: RegExp;

  /** Why what its own code keeps is never a test's leak. */
  keepsForItself?: string;
  /** Its variables lead to everything that a test touched, so no holder path may start at them. */
  holdsTheRun?: true;
  /**
   * It is a DOM library. Resources that it opens are its own, but what the page adds to it is the
   * user's.
   */
  isDom?: true;
  /** Whether it has put its own timers in place of a realm's. */
  fakesTimers?(realm: typeof globalThis): boolean;
  /**
   * The names of its dictionaries that keep what tests made. An assignment cannot be intercepted,
   * so naming them here saves a snapshot.
   */
  assignsTo?: string[];
  /** What to call so that it lets go of what a test made. */
  remedy?: string;
  /**
   * Its scripts that only pass a call on, as a spy does. Their frames are skipped when looking for
   * the caller.
   */
  relays?: RegExp;
  /** Its scripts that connect for a keep-alive pool. */
  pools?: RegExp;
  /** The scripts that its forked workers start from. */
  workerScripts?: RegExp;
  /** Its scripts that run no test code, so that whatever happens beneath them is the runner's own work. */
  ownWork?: RegExp;
  /**
   * The paths of its native addons that change nothing outside the process. If only some exports
   * are harmless, match `path#name`.
   */
  harmlessAddons?: RegExp;
  /** Its scripts whose worker threads do nothing until they are posted to, whatever else they are given. */
  postsToItsThreads?: RegExp;
  /** The name of its Vitest environment, if that environment's teardown only restores the globals and closes its window. */
  plainEnvironment?: string;
  globals?: KnownGlobal[];
  holders?: KnownHolder[];
  heap?: HeapMarks;
  replays?: ReplayRecords;
  resources?: ResourceFacts;
}

/** A global that it makes on first use. `*` stands for any text. */
export interface KnownGlobal {
  name: string | RegExp | string[];
  reason: string;
}

/** One of its lists, and the public way to empty it. */
export interface KnownHolder {
  /** Matches the last link of a holder path. */
  link: RegExp;
  fix: string;
}

/** How its own state shows in a heap snapshot, where a plain object names no script. */
export interface HeapMarks {
  /** The properties of each kind of record that it keeps. */
  records?: string[][];
  /** The properties of those records that hold lists. */
  lists?: string[];
  /** Properties that it puts on other objects. */
  fields?: RegExp;
  /** A property that marks its mock functions. */
  mockMark?: string;
  /** Its lists that it drains or bounds, by a name on the way to them. */
  selfLimitingLinks?: RegExp[];
  /** Like `selfLimitingLinks`, by the script that the path starts at. */
  selfLimitingRoots?: RegExp;
  /** Its fields that hold listeners by event name. */
  listenerFields?: RegExp;
  /** A DOM's links to what the page added and can remove. */
  pageContent?: RegExp;
  /**
   * The scripts that define a DOM's public objects. A plainly named property on such an object was
   * put there by the user's code.
   */
  publicObjects?: RegExp;
  twins?: DomTwins;
}

/**
 * The property and class names of a DOM library that keeps a hidden implementation object (a twin)
 * behind each public one, as jsdom does.
 */
export interface DomTwins {
  toTwin: string;
  toPublic: string;
  classSuffix: string;
  documentClass: string;
  toWindow: string;
  /** A node's record of its parent and children, and that record's class. */
  toRelatives: string;
  relativesClass: string;
  toListeners: string;
  /** From an entry of a list of listeners to the user's function. */
  toCallback: [string, string];
}

export interface Allocator {
  url: string;
  functionName: string;
}

/** Records that grow with each replay, and that no teardown could clear. */
export interface ReplayRecords {
  /**
   * Returns a function that drops what was recorded since this call. That function returns how many
   * milliseconds to wait before the memory is free.
   */
  mark?(): () => number;
  isOwnAllocation(innermost: Allocator, caller: Allocator | undefined): boolean;
  isOwnList?(list: unknown[]): boolean;
}
