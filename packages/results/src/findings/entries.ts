import type { Finding, Subject } from '@leaktight/model';
import type { CheckMode, Excuse, FileResults, StoredRule } from './run-results.ts';

export const FINDINGS_VERSION = 1;

export type StartEntry = { type: 'start'; version: number } & Pick<
  FileResults,
  'runner' | 'root' | 'project' | 'file' | 'shard' | 'startedAt'
>;

/** One line of a findings file. The first is a `StartEntry`. */
export type Entry =
  | StartEntry
  | { type: 'finding'; subject: Subject; finding: Finding }
  | ({ type: 'excused'; subject: Subject } & Excuse)
  | { type: 'checked'; subject: Subject; heap: boolean; remembered?: true }
  | { type: 'unchecked'; subject: Subject; reason: string; remembered?: true }
  | { type: 'not-run'; subject: Subject }
  | { type: 'checker-failed'; message: string }
  | { type: 'rule'; rule: StoredRule; matched: boolean }
  | ({ type: 'mode' } & CheckMode)
  | { type: 'end' };
