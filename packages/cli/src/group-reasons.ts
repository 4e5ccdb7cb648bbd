import { groupBy, type NotReplayed, type Subject } from '@leaktight/model';
import type { ReasonGroup } from '@leaktight/report';
import { groupByValue } from './group-by.ts';
import { subjectKey } from './group-leaks.ts';

export type TestWithReason = { subject: Subject } & Omit<NotReplayed, 'cause'>;

/** One group for each reason, however many source lines led to it. The most frequent reason comes first. */
export function groupReasons(tests: TestWithReason[]): ReasonGroup[] {
  const groups = [...groupBy(tests, ({ reason }) => reason)].map(([reason, group]) => ({
    reason,
    subjects: groupByValue(group, ({ subject }) => subjectKey(subject)).map(([first]) => first.subject),
    details: [...new Set(group.flatMap(({ detail }) => detail ?? []))],
    settings: [...new Set(group.flatMap(({ setting }) => setting ?? []))],
  }));
  return groups.sort((a, b) => b.subjects.length - a.subjects.length);
}
