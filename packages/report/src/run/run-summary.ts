import type { Finding, Frame, Subject } from '@leaktight/model';

/** Only an `error` fails a test. `undecided` printed nothing in the run, and is only used in `RunSummary.undecided`. */
export type LeakStatus = 'error' | 'warning' | 'undecided';

export interface Sighting {
  subject: Subject;
  status: LeakStatus;
  count: number;
  bytes?: number;
  /** How many tests of the subject's file left the same, when their real runs were compared. */
  tests?: number;
  untidy?: true;
  /** The line of an untidy test. */
  changeAt?: Frame;
}

/** One leak, however many tests showed it. */
export interface LeakEntry {
  id: string;
  /** The most severe status in `seenIn`. */
  status: LeakStatus;
  /** Summed over the sightings, as is `bytes`. */
  count: number;
  bytes?: number;
  /** What the first of `seenIn` found. */
  finding: Finding;
  /** In the same order as `RunSummary.leaks`. */
  seenIn: Sighting[];
}

/** How the tests were judged. The other numbers add up to `total`. */
export interface TestCounts {
  total: number;
  replayed: number;
  realRun: number;
  snapshot: number;
  resourcesOnly: number;
  /** Passed, with no verdict on their memory. */
  notJudged: number;
  /** Failed for a reason other than a leak, or skipped. */
  notPassed: number;
}

/** Tests that were not replayed, or not judged, for the same reason. */
export interface ReasonGroup {
  reason: string;
  subjects: Subject[];
  /** What was particular to single tests, such as source lines. */
  details: string[];
  /** What would have them replayed. */
  settings: string[];
}

/** A whole run, with its shards merged: what every output format of the command is drawn from. */
export interface RunSummary {
  files: number;
  checkedTests: number;
  tests: TestCounts;
  /** Tests whose heap verdict was taken from an earlier run. */
  rememberedTests: number;
  /** Errors first. Within a status, leaks in the code come before untidy tests, and then the largest first. */
  leaks: LeakEntry[];
  /** Undecided holders that printed no warning. Those that did are among the leaks. */
  undecided: LeakEntry[];
  /** Leaks that were seen but excused, grouped by what excused them. */
  excused: { by: 'accepted' | 'rule' | 'allowance' | 'budget'; reason: string; ids: string[] }[];
  /** Why tests were judged from their real run alone. */
  notReplayed: ReasonGroup[];
  unchecked: ReasonGroup[];
  /** The project's ignore rules that matched nothing. */
  unusedRules: { reason: string; [key: string]: unknown }[];
  /** What makes the results incomplete: a missing shard, a killed worker, a failure of the checker. */
  problems: string[];
}
