import type { Subject } from '@leaktight/model';
import type { RunSummary } from '@leaktight/report';
import type { FileResults, RunResults } from '@leaktight/results';
import { groupByValue } from './group-by.ts';
import { groupLeaks, subjectKey } from './group-leaks.ts';
import { problemsOf } from './load-results.ts';

/** What a user chose to let through. The checker's own rules and silenced levels are no news. */
function excusedIn(files: FileResults[]): RunSummary['excused'] {
  const excuses = files
    .flatMap((file) => file.excused)
    .flatMap(({ by, reason, id }) =>
      by === 'accepted' || by === 'rule' || by === 'allowance' || by === 'budget' ? { by, reason, id } : [],
    );
  return groupByValue(excuses, ({ by, reason }) => [by, reason]).map((group) => ({
    by: group[0].by,
    reason: group[0].reason,
    ids: [...new Set(group.map(({ id }) => id))].sort(),
  }));
}

function gapsIn({ file, mode, unchecked, notRun }: FileResults): FileResults['unchecked'] {
  const wholeFile: Subject = { scope: 'file', file, names: [] };
  return [
    ...(mode.heap === 'off' ? [{ subject: wholeFile, reason: "the heap, as heap is 'off'" }] : []),
    ...unchecked,
    ...notRun.map((subject) => ({ subject, reason: 'the test failed, was skipped or was filtered out' })),
  ];
}

function uncheckedIn(files: FileResults[]): RunSummary['unchecked'] {
  return groupByValue(files.flatMap(gapsIn), ({ reason }) => reason)
    .map((group) => ({
      reason: group[0].reason,
      subjects: groupByValue(group, ({ subject }) => subjectKey(subject)).map(([first]) => first.subject),
    }))
    .sort((a, b) => b.subjects.length - a.subjects.length);
}

/** Blocks count only where no runner names the tests around them. */
function checkedCount({ runner, checked }: FileResults): number {
  return checked.filter(({ subject }) => subject.scope === 'test' || runner === 'none').length;
}

const rememberedCount = ({ checked, unchecked }: FileResults): number =>
  [...checked, ...unchecked].filter(({ remembered }) => remembered).length;

export function summarizeRun(results: RunResults): RunSummary {
  const { files, unusedRules } = results;
  const copies = groupByValue(files, ({ runner, project, file }) => [runner, project, file]);
  const total = (count: (file: FileResults) => number) =>
    copies.reduce((sum, group) => sum + Math.max(...group.map(count)), 0);
  return {
    files: copies.length,
    checkedTests: total(checkedCount),
    rememberedTests: total(rememberedCount),
    leaks: groupLeaks(files),
    excused: excusedIn(files),
    unchecked: uncheckedIn(files),
    unusedRules,
    problems: problemsOf(results),
  };
}
