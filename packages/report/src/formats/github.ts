import { countOf, formatCount, plainText } from '@leaktight/model';
import { groupByCause } from '../run/group-by-cause.ts';
import { leakText } from '../run/leak-text.ts';
import { placeToMark, type RepositoryPath } from '../run/place-to-mark.ts';
import type { LeakEntry, LeakStatus, RunSummary } from '../run/run-summary.ts';
import { adviceOf, headlineOf, reasonText, ruleText, tallyOf, testCountsText, titleOf } from '../run/wording.ts';

type Properties = Record<string, string | number | undefined>;

const MAX_TESTS = 5;
/** GitHub shows this many annotations of each level for a step. The others are only in its log. */
const SHOWN_BY_GITHUB = 10;

const escapeMessage = (text: string) => text.replace(/[%\r\n]/g, encodeURIComponent);
const escapeProperty = (text: string) => text.replace(/[%\r\n:,]/g, encodeURIComponent);

function command(name: LeakStatus | 'notice', properties: Properties, message: string): string {
  const list = Object.entries(properties).flatMap(([key, value]) =>
    value ? `${key}=${escapeProperty(plainText(String(value)))}` : [],
  );
  return `::${name} ${list.join(',')}::${escapeMessage(message)}`;
}

/** A whole list takes one annotation, or none if it is empty. */
const listCommand = (name: 'error' | 'notice', title: string, items: string[]): string[] =>
  items.length > 0 ? [command(name, { title }, items.map(plainText).join('\n'))] : [];

/**
 * Puts one leak of each cause first, so that a statement with several ids does not use up the
 * annotations that GitHub shows.
 */
function byImportance(leaks: LeakEntry[]): LeakEntry[] {
  const causes = groupByCause(leaks);
  return [...causes.map(([first]) => first), ...causes.flatMap(([, ...others]) => others)];
}

function overflowText(errors: number, warnings: number): string[] {
  const more = Object.entries({ error: errors, warning: warnings }).flatMap(([level, count]) =>
    count > SHOWN_BY_GITHUB ? countOf(count - SHOWN_BY_GITHUB, `more ${level}`) : [],
  );
  const limit = `GitHub shows ${formatCount(SHOWN_BY_GITHUB)} annotations of each level.`;
  return more.length > 0 ? [`${limit} This step's log has ${more.join(' and ')}.`] : [];
}

/** Workflow commands for GitHub Actions, one a line, and a closing line for the log. */
export function renderAnnotations(summary: RunSummary, inRepository: RepositoryPath): string {
  const annotationsOf = (status: LeakStatus) =>
    byImportance(summary.leaks.filter((leak) => leak.status === status)).map((leak) => {
      const { file, line, column: col } = placeToMark(leak, inRepository) ?? {};
      return command(status, { file, line, col, title: titleOf(leak) }, leakText(leak, MAX_TESTS));
    });
  const errors = [...listCommand('error', 'Incomplete leak check', summary.problems), ...annotationsOf('error')];
  const warnings = annotationsOf('warning');
  const notices = {
    'More leaks': overflowText(errors.length, warnings.length),
    'How the tests were checked for leaks': [
      testCountsText(summary.tests),
      ...summary.notReplayed.map(reasonText),
      ...adviceOf(summary),
    ],
    'Undecided whether these leak': summary.undecided.flatMap((holder) => leakText(holder, MAX_TESTS).split('\n')),
    'Not checked for leaks': summary.unchecked.map(reasonText),
    'Leak rules that matched nothing': summary.unusedRules.map((rule) => `${ruleText(rule)}  ${rule.reason}`),
  };
  const lines = [
    ...errors,
    ...warnings,
    ...Object.entries(notices).flatMap(([title, items]) => listCommand('notice', title, items)),
    `${headlineOf(summary)}. ${tallyOf(summary)}.`,
  ];
  return `${lines.join('\n')}\n`;
}
