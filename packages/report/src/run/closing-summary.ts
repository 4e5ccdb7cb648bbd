import { countOf, formatCount, plainText, shortText } from '@leaktight/model';
import { type Cause, groupByCause } from './group-by-cause.ts';
import type { LeakStatus, RunSummary, TestCounts } from './run-summary.ts';
import { adviceOf, causeText, excusedCount, qualifierOf, testCountsText, undecidedCount } from './wording.ts';

/** How many of the tests that ran were checked, and why the others were not. Skipped tests do not count. */
export interface RunCoverage {
  tests: TestCounts;
  checked: number;
  /** Why tests were judged from their real run. In both lists, the most frequent reason comes first. */
  notReplayed: CountedReason[];
  unchecked: CountedReason[];
  withoutChecker: string[];
}

export interface CountedReason {
  reason: string;
  /** Set when all of the tests have the same one. */
  detail?: string;
  tests: number;
  files: string[];
}

export interface ClosingSummary extends RunSummary {
  coverage: RunCoverage;
  /** Set when the checked share is below `minChecked`. */
  tooFew?: { percent: number; minimum: number };
  /** The command that shows the whole report. */
  command: string;
}

const LINES_OF_A_KIND = 20;
/** Judging from the real run is normal, and asks nothing of the reader, so it gets less room. */
const REASONS_FOR_REAL_RUN = 5;
const LABEL_WIDTH = 13;

const causesWith = (status: LeakStatus, { leaks }: RunSummary): Cause[] =>
  groupByCause(leaks.filter((leak) => leak.status === status));

function headline(summary: ClosingSummary): string {
  const { tests, checked } = summary.coverage;
  const undecided = undecidedCount(summary);
  const remembered = summary.rememberedTests;
  const errors = causesWith('error', summary).length;
  const warnings = causesWith('warning', summary).length;
  const excused = excusedCount(summary);
  const isComplete = checked > 0 && summary.problems.length + summary.coverage.withoutChecker.length === 0;
  const parts = [
    `${formatCount(checked)} of ${countOf(tests.total, 'test')} checked`,
    errors > 0 ? countOf(errors, 'leak') : isComplete && (excused > 0 ? 'no new leaks' : 'no leaks'),
    warnings > 0 && countOf(warnings, 'warning'),
    undecided > 0 && `${formatCount(undecided)} undecided`,
    excused > 0 && `${formatCount(excused)} excused`,
    remembered > 0 && `${countOf(remembered, 'verdict')} remembered`,
  ];
  return `leaktight: ${parts.filter(Boolean).join(', ')}`;
}

function causeRows(summary: RunSummary): string[] {
  const errors = causesWith('error', summary);
  const isUntidy = ([{ finding }]: Cause) => finding.untidy;
  const qualified = (cause: Cause) => [qualifierOf(cause[0].finding) ?? [], causeText(cause)].flat().join(': ');
  return [
    ...rows('leak', errors.filter((cause) => !isUntidy(cause)).map(qualified)),
    ...rows('untidy', errors.filter(isUntidy).map(causeText)),
    ...rows('warning', causesWith('warning', summary).map(qualified)),
  ];
}

function reasonText({ reason, detail, tests, files }: CountedReason): string {
  const place = files.length === 1 ? files[0] : countOf(files.length, 'file');
  // A detail often starts with the step that the reason ends with.
  const [start = '', step] = reason.split(' by ');
  const withDetail = step && detail?.startsWith(step) ? `${start} by ${detail}` : `${reason} (${detail})`;
  return `${countOf(tests, 'test')} in ${place}: ${shortText(detail ? withDetail : reason, 200)}`;
}

/** Where no heap was to be judged, a count of replays would say nothing. */
function countRows({ tests, checked }: RunCoverage): string[] {
  if (checked === 0 || tests.resourcesOnly < checked) return rows('judged', [testCountsText(tests, 'failed')]);
  return rows('note', [`only resources were checked in ${countOf(checked, 'test')}`]);
}

/** Each line starts with a fixed label, so that no CI system takes a user's text for a command. */
function rows(label: string, texts: string[], limit = LINES_OF_A_KIND): string[] {
  const hidden = texts.length - limit;
  const shown = hidden > 0 ? [...texts.slice(0, limit), `… and ${formatCount(hidden)} more`] : texts;
  return shown.map((text) => `  ${label.padEnd(LABEL_WIDTH)}${plainText(text)}`);
}

/** The few lines that end a run. */
export function renderClosingSummary(summary: ClosingSummary): string {
  const { coverage, problems, tooFew, command } = summary;
  const toActOn = [
    ...causeRows(summary),
    ...rows('not checked', coverage.unchecked.map(reasonText)),
    ...rows(
      'not checked',
      coverage.withoutChecker.map((file) => `${file} ran without the checker, or its results were lost`),
    ),
    ...rows('incomplete', problems),
  ];
  return [
    headline(summary),
    ...toActOn,
    ...countRows(coverage),
    ...rows('real run', coverage.notReplayed.map(reasonText), REASONS_FOR_REAL_RUN),
    ...rows('note', adviceOf(summary)),
    ...rows(
      'failed',
      tooFew ? [`${tooFew.percent}% of the tests were checked, and minChecked is ${tooFew.minimum}`] : [],
    ),
    ...rows('next', toActOn.length + summary.undecided.length > 0 ? [command] : []),
  ].join('\n');
}
