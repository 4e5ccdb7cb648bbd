import type { Subject } from '@leaktight/model';
import type { RunSummary } from '@leaktight/report';
import type { FileResults, RunResults } from '@leaktight/results';
import { checkedTests, countTests } from './count-tests.ts';
import { groupByValue } from './group-by.ts';
import { groupLeaks } from './group-leaks.ts';
import { groupReasons, type TestWithReason } from './group-reasons.ts';
import { problemsOf } from './load-results.ts';

/** The leaks that the user excused. Those of built-in rules and of levels that are off are not worth listing. */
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

function gapsIn({ file, mode, unchecked, notRun }: FileResults): TestWithReason[] {
  const wholeFile: Subject = { scope: 'file', file, names: [] };
  return [
    ...(mode.heap === 'off' ? [{ subject: wholeFile, reason: "the heap, as heap is 'off'" }] : []),
    ...unchecked,
    ...notRun.map((subject) => ({ subject, reason: 'the test failed, was skipped or was filtered out' })),
  ];
}

const notReplayedIn = ({ checked }: FileResults): TestWithReason[] =>
  checked.flatMap(({ subject, judgedBy, why }) => (judgedBy === 'real-run' && why ? { subject, ...why } : []));

/** Folders that are merged can hold the same test file. Its tests count once, by the copy that checked most. */
function withoutCopies(files: FileResults[]): FileResults[] {
  return groupByValue(files, ({ runner, project, file }) => [runner, project, file]).map((copies) =>
    copies.reduce((best, copy) => (checkedTests(copy).length > checkedTests(best).length ? copy : best)),
  );
}

export function summarizeRun(results: RunResults): RunSummary {
  const { files, unusedRules } = results;
  const distinct = withoutCopies(files);
  const checked = distinct.flatMap(checkedTests);
  const unchecked = distinct.flatMap((file) => file.unchecked);
  const leaks = groupLeaks(files, 'findings');
  const reported = new Set(leaks.map(({ id }) => id));
  return {
    files: distinct.length,
    checkedTests: checked.length,
    rememberedTests: [...checked, ...unchecked].filter(({ remembered }) => remembered).length,
    tests: countTests(checked, {
      notJudged: unchecked.length,
      notPassed: distinct.flatMap(({ notRun }) => notRun).length,
    }),
    leaks,
    undecided: groupLeaks(files, 'undecided').filter(({ id }) => !reported.has(id)),
    excused: excusedIn(files),
    notReplayed: groupReasons(files.flatMap(notReplayedIn)),
    unchecked: groupReasons(files.flatMap(gapsIn)),
    unusedRules,
    problems: problemsOf(results),
  };
}
