import { groupBy } from '@leaktight/model';
import type { RunCoverage } from '@leaktight/report';
import { type FileResults, WITHOUT_CHECKER } from '@leaktight/results';

/** Without what it says in brackets of one test, which the full report has. */
const kindOfReason = (reason: string): string => reason.replace(/ \(.*\)$/s, '');

/** What the runner says of one file, summed over the projects that ran it. */
export interface FileTally {
  file: string;
  /** How many projects ran it. */
  runs: number;
  passed: number;
  failed: number;
}

const sum = (numbers: number[]): number => numbers.reduce((total, each) => total + each, 0);

const ofTests = <Item extends { subject: { scope: string } }>(items: Item[]): Item[] =>
  items.filter(({ subject }) => subject.scope === 'test');

function coverageOfFile({ file, runs, passed, failed }: FileTally, results: FileResults[]) {
  const ran = passed + failed;
  const unchecked = ofTests(results.flatMap((each) => each.unchecked));
  // A test that is retried can have a verdict for each attempt.
  const checked = ofTests(results.flatMap((each) => each.checked)).slice(0, Math.max(0, ran - unchecked.length));
  const rest = Math.max(0, ran - checked.length - unchecked.length);
  const isMissing = results.length < runs && rest > 0;
  const failedAlone = isMissing ? 0 : Math.min(rest, failed);
  const gaps = [
    ...unchecked.map(({ reason }) => ({ reason, tests: 1, file })),
    { reason: 'the test failed', tests: failedAlone, file },
    { reason: isMissing ? WITHOUT_CHECKER : 'no verdict was stored for it', tests: rest - failedAlone, file },
  ];
  return { file, ran, checked, failedAlone, isMissing, gaps: gaps.filter(({ tests }) => tests > 0) };
}

/** The runner's count of tests is the measure, so a test that left no trace in the findings still counts as unchecked. */
export function coverageOfRun(tallies: FileTally[], results: FileResults[]): RunCoverage {
  const resultsByFile = groupBy(results, ({ file }) => file);
  const files = tallies.map((tally) => coverageOfFile(tally, resultsByFile.get(tally.file) ?? []));
  const gaps = files.flatMap((file) => file.gaps).filter(({ reason }) => reason !== WITHOUT_CHECKER);
  const checked = files.flatMap((file) => file.checked);
  return {
    ran: sum(files.map(({ ran }) => ran)),
    failedAlone: sum(files.map(({ failedAlone }) => failedAlone)),
    checked: checked.length,
    resourcesOnly: checked.filter(({ heap }) => !heap).length,
    unchecked: [...groupBy(gaps, ({ reason }) => kindOfReason(reason))]
      .map(([kind, group]) => ({
        reason: group.every(({ reason }) => reason === group[0].reason) ? group[0].reason : kind,
        tests: sum(group.map(({ tests }) => tests)),
        files: [...new Set(group.map(({ file }) => file))].sort(),
      }))
      .sort((a, b) => b.tests - a.tests),
    withoutChecker: files.flatMap(({ isMissing, file }) => (isMissing ? file : [])).sort(),
  };
}

/** Whole percent, rounded down, so that 99.9% does not pass for 100. Tests that failed by themselves do not count. */
export function checkedPercent({ ran, failedAlone, checked }: RunCoverage): number {
  return ran === failedAlone ? 100 : Math.floor((100 * checked) / (ran - failedAlone));
}
