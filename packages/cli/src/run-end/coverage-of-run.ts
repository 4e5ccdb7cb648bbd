import { groupBy } from '@leaktight/model';
import type { CountedReason, RunCoverage } from '@leaktight/report';
import type { FileResults } from '@leaktight/results';
import { countTests } from '../count-tests.ts';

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

/** Some of a file's tests, and why they were not replayed or not judged. */
type Gap = { file: string; tests: number; reason: string; detail?: string };

function coverageOfFile({ file, runs, passed, failed }: FileTally, results: FileResults[]) {
  const ran = passed + failed;
  const unchecked = ofTests(results.flatMap((each) => each.unchecked));
  // The runner's count is the upper limit, whatever was stored.
  const checked = ofTests(results.flatMap((each) => each.checked)).slice(0, Math.max(0, ran - unchecked.length));
  const rest = Math.max(0, ran - checked.length - unchecked.length);
  const isMissing = results.length < runs && rest > 0;
  const failedAlone = isMissing ? 0 : Math.min(rest, failed);
  const gaps: Gap[] = [
    ...unchecked.map(({ reason, detail }) => ({ reason, detail, tests: 1, file })),
    { reason: 'the test failed', tests: failedAlone, file },
    { reason: 'no verdict was stored for it', tests: isMissing ? 0 : rest - failedAlone, file },
  ];
  const notReplayed = checked.flatMap(({ judgedBy, why }): Gap[] =>
    judgedBy === 'real-run' && why ? [{ ...why, tests: 1, file }] : [],
  );
  return { file, ran, checked, failedAlone, isMissing, notReplayed, gaps: gaps.filter(({ tests }) => tests > 0) };
}

function countByReason(gaps: Gap[]): CountedReason[] {
  const counted = [...groupBy(gaps, ({ reason }) => reason)].map(([reason, group]) => ({
    reason,
    detail: group.every(({ detail }) => detail === group[0].detail) ? group[0].detail : undefined,
    tests: sum(group.map(({ tests }) => tests)),
    files: [...new Set(group.map(({ file }) => file))].sort(),
  }));
  return counted.sort((a, b) => b.tests - a.tests);
}

/**
 * Counts from the runner's own number of tests, so a test that left no trace in the findings still
 * counts as unchecked.
 */
export function coverageOfRun(tallies: FileTally[], results: FileResults[]): RunCoverage {
  const resultsByFile = groupBy(results, ({ file }) => file);
  const files = tallies.map((tally) => coverageOfFile(tally, resultsByFile.get(tally.file) ?? []));
  const checked = files.flatMap((file) => file.checked);
  const notPassed = sum(files.map(({ failedAlone }) => failedAlone));
  const notJudged = sum(files.map(({ ran }) => ran)) - checked.length - notPassed;
  return {
    tests: countTests(checked, { notJudged, notPassed }),
    checked: checked.length,
    notReplayed: countByReason(files.flatMap((file) => file.notReplayed)),
    unchecked: countByReason(files.flatMap((file) => file.gaps)),
    withoutChecker: files.flatMap(({ isMissing, file }) => (isMissing ? file : [])).sort(),
  };
}

/** Whole percent, rounded down, so that 99.9% does not pass for 100. Tests that failed by themselves do not count. */
export function checkedPercent({ checked, tests: { notJudged } }: RunCoverage): number {
  return notJudged === 0 ? 100 : Math.floor((100 * checked) / (checked + notJudged));
}
