// What a page and Node say to each other. It is all plain data, and the page knows no verdicts.
import type { NotReplayed, RawFrame } from '@leaktight/model';
import type { KeySample } from '@leaktight/rule';

/** The one browser command through which all messages go. */
export const COMMAND = '__leaktight__';

/** A test, a suite or the file, by its place in `FileOpening.tasks`. The file is the first. */
export type TaskIndex = number;

export interface TaskSummary {
  name: string;
  parent: TaskIndex | undefined;
  /** Only tests have one. */
  outcome?: 'passed' | 'failed' | 'skipped';
  concurrent?: boolean;
  /** The first thing that its real run did outside the page, such as `sending a request`. */
  reach?: string | undefined;
}

/** A call of `allowLeaks`, `skipReplay` or `allowReplay`. */
export interface Exemption {
  call: 'allowLeaks' | 'skipReplay' | 'allowReplay';
  task: TaskIndex;
  reason: string;
  /** Encoded, because it may hold patterns and functions. */
  filter?: string | undefined;
}

export type ResourceKind = 'timer' | 'listener' | 'node' | 'observer' | 'port' | 'socket' | 'worker' | 'object-url';

/** Something that a run opened or attached, and that is still there. */
export interface Leftover {
  test: TaskIndex;
  /** Tells the runs of one test apart. */
  run: number;
  kind: ResourceKind;
  className: string;
  /** The same for all that one piece of code makes. */
  site: string;
  /** Left out for a replay's. */
  frames: RawFrame[];
  detail: string;
  fix: string;
  bytes?: number | undefined;
  /** What a listener or a node is attached to. It is lasting if it is known to be older than the run. */
  source?: { id: number; name: string; isLasting: boolean } | undefined;
  event?: string | undefined;
  /** `overdueMs` is how long after its test it was due. */
  timer?: { delay: number; repeats: boolean; hasFired: boolean; overdueMs: number } | undefined;
  /** For a node: it is a style sheet or one of its rules. */
  isStyle?: boolean | undefined;
  /** For a node: it has content, or is a custom element, so a component may still be mounted in it. */
  isFilled?: boolean | undefined;
  /** For an observer: it observes the document, or an element that every page has. */
  isOfWholePage?: boolean | undefined;
}

/** What one test's runs did to one array, map or set. */
export interface HolderHistory {
  holder: number;
  test: TaskIndex;
  type: 'Array' | 'Map' | 'Set';
  /** The statement that adds to it, then its callers. */
  frames: RawFrame[];
  entry: { className: string; name?: string | undefined };
  /** Missing for a list. */
  keys: KeySample[] | undefined;
  gainsObjects: boolean;
  /** Missing if the real run did not leave it any larger than the run before had. */
  realRun: { left: number; tests: number; entries: number; isOlderThanTest: boolean } | undefined;
  /** How many replays the test has had, how many of them left it larger than the one before, and by how much. */
  replays: number;
  grew: number;
  perRun: number;
  /** Its entries now. */
  size: number;
}

export interface ReplayRequest {
  tests: TaskIndex[];
  times: number;
  /** These may reach outside the page. */
  unguarded: TaskIndex[];
  /** Each run begins with an allocation that a sampler with this interval cannot miss. */
  markEvery?: number | undefined;
}

export interface ReplayResult {
  /** The runs in the order in which they began, with those that did not pass. */
  runs: { test: TaskIndex; run: number }[];
  stopped: { test: TaskIndex; why: NotReplayed }[];
  /** What these runs had left when the suites' teardown was over. */
  leftovers: Leftover[];
}

export interface BlockSubject {
  names: string[];
  exemptions: Exemption[];
  /** Encoded, from the calls of `configure` and then the block's own. */
  options: string[];
}

/** What Node can ask of a page, which answers one question at a time. */
export interface Probes {
  /** What the real runs have left. */
  leftovers(): Leftover[];
  holders(tests: TaskIndex[]): HolderHistory[];
  replay(request: ReplayRequest): ReplayResult;
  /** Returns when the real runs' timers from these sites have ended, or this long after their tests did. */
  awaitTimers(sites: string[], limitMs: number): void;
  /** Returns when the timeouts of the test's replays have fired, but for those that are longer than the limit. */
  awaitTimeouts(test: TaskIndex, limitMs: number): void;
  /** Closes what any run has left from these sites, so that it cannot act during later runs. */
  release(sites: string[]): void;
  /** Fills a holder with copies of its newest entry, or with 0 takes them out. False if that cannot be done. */
  pad(holder: number, count: number): boolean;
  /** The runs of the latest request that have nodes alive which are no longer in the document. */
  runsWithDetachedNodes(): number[];
  /** Calls the functions that were encoded in filters and options. The result has a row for each function. */
  callPredicates(calls: [leak: object, subject: object][]): boolean[][];
}

export interface FileOpening {
  type: 'file';
  tasks: TaskSummary[];
  exemptions: Exemption[];
  /** Encoded, from the calls of `configure`. */
  options: string[];
  /** Why none of the file's tests may be run again. */
  whyNoReplay: NotReplayed | undefined;
  /** Later test files will run in this page. */
  isShared: boolean;
}

/** `callback` is `expectNoLeaks`, `matcher` is `toLeak`, and `scope` is `await using`. Each is task 0 of its probes. */
export interface BlockOpening extends BlockSubject {
  type: 'callback' | 'matcher' | 'scope';
}

export interface SerializedError {
  name: string;
  message: string;
  stack?: string | undefined;
  stacks: { method: string; file: string; line: number; column: number }[];
  findings?: unknown[] | undefined;
}

/** What a page can open a conversation with, and how each ends. */
export interface Conversations {
  start: { opening: { type: 'start' }; closing: { watchesCollections: boolean } };
  file: { opening: FileOpening; closing: { task: TaskIndex; error: SerializedError }[] };
  block: { opening: BlockOpening; closing: SerializedError | undefined };
  pointer: { opening: { type: 'pointer'; x: number; y: number }; closing: undefined };
}

export type Opening = Conversations[keyof Conversations]['opening'];

export type PageMessage =
  { opening: Opening } | { conversation: number; answer: unknown } | { conversation: number; failure: string };

export type NodeMessage = { conversation: number; probe: keyof Probes; args: unknown[] } | { closing: unknown };

/** How patterns and functions are written in encoded options and filters. */
export const ENCODED = { pattern: '$regexp', predicate: '$predicate' } as const;

/** A marker is an array of numbers. Its length tells which of this many consecutive runs it began. */
export const MARKERS = { name: 'leaktightMarker', sizes: 16, bytesBetweenSizes: 128 } as const;

/** An allocation of this size is missed by the sampler once in e^20 times. */
export const leastMarkerBytes = (interval: number): number => 20 * interval + 512;
