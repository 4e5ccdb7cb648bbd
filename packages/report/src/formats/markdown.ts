import { formatCount, plainText, shortText } from '@leaktight/model';
import { leakText } from '../run/leak-text.ts';
import type { LeakEntry, RunSummary } from '../run/run-summary.ts';
import {
  adviceOf,
  causeText,
  excuseText,
  extentOf,
  headlineOf,
  labelOf,
  reasonText,
  ruleText,
  tallyOf,
  testCountsText,
} from '../run/wording.ts';
import { leakedThing } from '../text/render-finding.ts';

/** A comment on a pull request holds 65,536 characters, so a long report is cut unless all of it is asked for. */
const SHORT = { reports: 10, items: 20, tests: 5 };
const WHOLE = { reports: Infinity, items: Infinity, tests: Infinity };

// All of a user's text goes into code spans and code blocks, the only places where a code host
// ignores HTML, links, @mentions and #numbers. Code ends at a run of backticks as long as its
// opening, so the opening is made longer than any run inside.
function backticksFor(text: string, least: number): string {
  const longest = (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 0);
  return '`'.repeat(Math.max(least, longest + 1));
}

function codeSpan(text: string): string {
  const line = plainText(text);
  const backticks = backticksFor(line, 1);
  // Markdown drops one space at each end, which separates the text's own backticks from the
  // delimiters.
  const padding = /^[` ]|[` ]$|^$/.test(line) ? ' ' : '';
  return `${backticks}${padding}${line}${padding}${backticks}`;
}

function codeBlock(text: string): string {
  const fence = backticksFor(text, 3);
  return `${fence}text\n${text}\n${fence}`;
}

function list(title: string, items: string[], limit: number): string[] {
  if (items.length === 0) return [];
  const lines = items.slice(0, limit).map((item) => `- ${codeSpan(item)}`);
  if (items.length > limit) lines.push(`- … and ${formatCount(items.length - limit)} more, which \`--all\` lists`);
  return [`### ${title}`, lines.join('\n')];
}

function fullReport(leak: LeakEntry, maxTests: number): string[] {
  const thing = codeSpan(shortText(leakedThing(leak.finding), 100));
  return [`### ${labelOf(leak)}: ${thing}, ${extentOf(leak)}`, codeBlock(leakText(leak, maxTests))];
}

/** For a job summary or a pull request. */
export function renderMarkdown(summary: RunSummary, all = false): string {
  const { reports, items, tests } = all ? WHOLE : SHORT;
  const leaks = [...summary.leaks, ...summary.undecided];
  const inBrief = leaks.slice(reports).map((leak) => `${labelOf(leak)}: ${causeText([leak])}`);
  const rules = summary.unusedRules.map((rule) => `${ruleText(rule)}  ${rule.reason}`);
  const blocks = [
    `## leaktight: ${headlineOf(summary)}`,
    `${tallyOf(summary)}.`,
    `${testCountsText(summary.tests)}.`,
    ...list('Incomplete results', summary.problems, items),
    ...leaks.slice(0, reports).flatMap((leak) => fullReport(leak, tests)),
    ...list('More findings', inBrief, items),
    ...list('Excused', summary.excused.map(excuseText), items),
    ...list('Judged from their real run', summary.notReplayed.map(reasonText), items),
    ...list('Not checked', summary.unchecked.map(reasonText), items),
    ...list('Rules that matched nothing', rules, items),
    ...list('Settings', adviceOf(summary), items),
  ];
  return `${blocks.join('\n\n')}\n`;
}
