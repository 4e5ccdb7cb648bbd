import { formatCount, plainText, type Subject } from '@leaktight/model';
import { renderFinding } from '../text/render-finding.ts';
import type { LeakEntry, RunSummary } from './run-summary.ts';
import { excuseText, extentOf, headlineOf, ruleText, subjectName, tallyOf } from './wording.ts';

export interface TerminalStyle {
  colour: boolean;
  /** How many tests one list names. */
  maxTests: number;
}

const SGR = { error: '1;31', warning: '1;33', heading: '1' };

/** Each item gets a mark of ours in front, so that no CI system takes a test's name for a command. */
const bullets = (indent: string, items: string[]) => items.map((item) => `${indent}- ${plainText(item)}`);

function testLines(subjects: Subject[], maxTests: number): string[] {
  const hidden = subjects.length - maxTests;
  const lines = bullets('      ', subjects.slice(0, maxTests).map(subjectName));
  return hidden > 0
    ? [...lines, `      … and ${formatCount(hidden)} more, which \`leaktight report --all\` lists`]
    : lines;
}

export function leakText({ finding, seenIn }: LeakEntry, maxTests: number): string {
  const subjects = seenIn.map(({ subject }) => subject);
  return [renderFinding(finding), '    seen in', ...testLines(subjects, maxTests)].join('\n');
}

export function renderTerminalReport(summary: RunSummary, { colour, maxTests }: TerminalStyle): string {
  const paint = (style: keyof typeof SGR, text: string) => (colour ? `\x1b[${SGR[style]}m${text}\x1b[0m` : text);
  const part = (title: string, lines: string[]) => lines.length > 0 && [paint('heading', title), ...lines].join('\n');

  const leaks = summary.leaks.map(
    (leak) => `${paint(leak.status, leak.status)}  ${plainText(extentOf(leak))}\n${leakText(leak, maxTests)}`,
  );
  const unchecked = summary.unchecked.flatMap(({ reason, subjects }) => [
    ...bullets('  ', [`${reason} (${formatCount(subjects.length)})`]),
    ...testLines(subjects, maxTests),
  ]);
  const rules = summary.unusedRules.map((rule) => `${ruleText(rule)}  ${rule.reason}`);
  const blocks = [
    ...leaks,
    part('Excused', bullets('  ', summary.excused.map(excuseText))),
    part('Not checked', unchecked),
    part('Rules that matched nothing', bullets('  ', rules)),
    part('Incomplete results', bullets('  ', summary.problems)),
    `${paint('heading', `${headlineOf(summary)}.`)} ${tallyOf(summary)}.`,
  ];
  return `${blocks.filter(Boolean).join('\n\n')}\n`;
}
