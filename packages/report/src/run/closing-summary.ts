import { countOf, formatCount, frameToChange, plainText, shortText } from '@leaktight/model';
import { type Cause, groupByCause } from './group-by-cause.ts';
import type { LeakStatus, RunSummary } from './run-summary.ts';
import { excusedCount, leakedThing, reachOf } from './wording.ts';

/** How many of the tests that ran were checked, and why the others were not. Skipped tests do not count. */
export interface RunCoverage {
  ran: number;
  /** Failed with no help from the checker, and so were not checked. */
  failedAlone: number;
  checked: number;
  /** Of the checked ones. */
  resourcesOnly: number;

  /** The most frequent reason first. */
  unchecked: { reason: string; tests: number; files: string[] }[];
  withoutChecker: string[];
}

export interface ClosingSummary extends RunSummary {
  coverage: RunCoverage;
  /** Set when the checked share is below `minChecked`. */
  tooFew?: { percent: number; minimum: number };
  /** The command that shows the whole report. */
  command: string;
}

const LINES_OF_A_KIND = 20;
const LABEL_WIDTH = 13;

const causesWith = (status: LeakStatus, { leaks }: RunSummary): Cause[] =>
  groupByCause(leaks.filter((leak) => leak.status === status));

function headline(summary: ClosingSummary): string {
  const { ran, checked } = summary.coverage;
  const remembered = summary.rememberedTests;
  const errors = causesWith('error', summary).length;
  const warnings = causesWith('warning', summary).length;
  const excused = excusedCount(summary);
  const isComplete = checked > 0 && summary.problems.length + summary.coverage.withoutChecker.length === 0;
  const parts = [
    `${formatCount(checked)} of ${countOf(ran, 'test')} checked`,
    errors > 0 ? countOf(errors, 'leak') : isComplete && (excused > 0 ? 'no new leaks' : 'no leaks'),
    warnings > 0 && countOf(warnings, 'warning'),
    excused > 0 && `${formatCount(excused)} excused`,
    remembered > 0 && `${countOf(remembered, 'verdict')} remembered`,
  ];
  return `leaktight: ${parts.filter(Boolean).join(', ')}`;
}

function causeText(cause: Cause): string {
  const [{ finding }] = cause;
  const reach = reachOf(cause.flatMap(({ seenIn }) => seenIn));
  const frame = frameToChange(finding);
  const place = frame ? ` at ${frame.file}:${frame.line}` : finding.path ? ` held by ${finding.path.root}` : '';
  return `${shortText(leakedThing(finding), 80)}${place}, ${reach} (${cause.map(({ id }) => id).join(', ')})`;
}

function uncheckedText({ reason, tests, files }: RunCoverage['unchecked'][number]): string {
  return `${countOf(tests, 'test')} in ${files.length === 1 ? files[0] : countOf(files.length, 'file')}: ${shortText(reason, 200)}`;
}

/** Each line starts with a label of ours, so that no CI system takes a user's text for a command. */
function rows(label: string, texts: string[]): string[] {
  const hidden = texts.length - LINES_OF_A_KIND;
  const shown = hidden > 0 ? [...texts.slice(0, LINES_OF_A_KIND), `… and ${formatCount(hidden)} more`] : texts;
  return shown.map((text) => `  ${label.padEnd(LABEL_WIDTH)}${plainText(text)}`);
}

/** The few lines that end a run. With nothing to act on, they are one. */
export function renderClosingSummary(summary: ClosingSummary): string {
  const { coverage, problems, tooFew, command } = summary;
  const causes = (status: LeakStatus) => causesWith(status, summary).map(causeText);
  const toActOn = [
    ...rows('leak', causes('error')),
    ...rows('warning', causes('warning')),
    ...rows('not checked', coverage.unchecked.map(uncheckedText)),
    ...rows(
      'not checked',
      coverage.withoutChecker.map((file) => `${file} ran without the checker, or its results were lost`),
    ),
    ...rows('incomplete', problems),
  ];
  const { resourcesOnly } = coverage;
  return [
    headline(summary),
    ...toActOn,
    ...rows('note', resourcesOnly > 0 ? [`only resources were checked in ${countOf(resourcesOnly, 'test')}`] : []),
    ...rows(
      'failed',
      tooFew ? [`${tooFew.percent}% of the tests were checked, and minChecked is ${tooFew.minimum}`] : [],
    ),
    ...rows('next', toActOn.length > 0 ? [command] : []),
  ].join('\n');
}
