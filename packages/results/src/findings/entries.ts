import type { Finding, Subject } from '@leaktight/model';
import type { CheckMode, Excuse, FileResults, StoredRule, TooFewChecked } from './run-results.ts';

export const FINDINGS_VERSION = 1;

export type StartEntry = { type: 'start'; version: number } & Pick<
  FileResults,
  'runner' | 'root' | 'project' | 'file' | 'shard' | 'startedAt'
>;

type Check = FileResults['checked'][number];

/** Files of earlier releases have no `judgedBy`. */
export type StoredCheck = Omit<Check, 'judgedBy'> & Partial<Pick<Check, 'judgedBy'>>;

/** One line of a findings file. The first is a `StartEntry`. */
export type Entry =
  | StartEntry
  | { type: 'finding' | 'undecided'; subject: Subject; finding: Finding }
  | ({ type: 'excused'; subject: Subject } & Excuse)
  | ({ type: 'checked' } & StoredCheck)
  | ({ type: 'unchecked' } & FileResults['unchecked'][number])
  | { type: 'not-run'; subject: Subject }
  | { type: 'checker-failed'; message: string }
  | { type: 'rule'; rule: StoredRule; matched: boolean }
  | ({ type: 'mode' } & CheckMode)
  | { type: 'end' }
  | ({ type: 'too-few-checked' } & TooFewChecked);
