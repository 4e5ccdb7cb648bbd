import type { Finding, Subject } from '@leaktight/model';

/** Only an `error` fails a test. */
export type LeakStatus = 'error' | 'warning';

export interface Sighting {
  subject: Subject;
  status: LeakStatus;
  count: number;
  bytes?: number;
}

/** One leak, however many tests showed it. */
export interface LeakEntry {
  id: string;
  /** The gravest of its sightings. */
  status: LeakStatus;
  /** Summed over the sightings, as is `bytes`. */
  count: number;
  bytes?: number;
  /** What the first sighting found. */
  finding: Finding;
  /** Errors first, then the largest. */
  seenIn: Sighting[];
}

/** A whole run, with its shards merged: what every output format of the command is drawn from. */
export interface RunSummary {
  files: number;
  checkedTests: number;
  /** Tests whose heap verdict was taken from an earlier run. */
  rememberedTests: number;
  /** Errors first, then the largest. */
  leaks: LeakEntry[];
  /** Leaks that were seen and let through, by what let them. */
  excused: { by: 'accepted' | 'rule' | 'allowance' | 'budget'; reason: string; ids: string[] }[];
  unchecked: { reason: string; subjects: Subject[] }[];
  /** The project's ignore rules that matched nothing. */
  unusedRules: { reason: string; [key: string]: unknown }[];
  /** What makes the results incomplete: a missing shard, a killed worker, a failure of the checker. */
  problems: string[];
}
