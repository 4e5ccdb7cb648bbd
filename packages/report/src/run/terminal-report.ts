import { formatCount, plainText, type Subject, shortText } from '@leaktight/model';
import { renderFinding } from '../text/render-finding.ts';
import type { LeakEntry, ReasonGroup, RunSummary } from './run-summary.ts';
import {
  excuseText,
  extentOf,
  headlineOf,
  reasonText,
  replayAdvice,
  ruleText,
  subjectName,
  tallyOf,
  testCountsText,
} from './wording.ts';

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
  const undecided = summary.undecided.map(
    (holder) => `${paint('heading', 'undecided')}  ${plainText(extentOf(holder))}\n${leakText(holder, maxTests)}`,
  );
  const reasonLines = (group: ReasonGroup) => [
    ...bullets('  ', [reasonText(group)]),
    ...group.details.slice(0, maxTests).map((detail) => `    detail: ${shortText(detail, 300)}`),
    ...testLines(group.subjects, maxTests),
  ];
  const rules = summary.unusedRules.map((rule) => `${ruleText(rule)}  ${rule.reason}`);
  const blocks = [
    ...leaks,
    ...undecided,
    part('Excused', bullets('  ', summary.excused.map(excuseText))),
    part('Judged from their real run', summary.notReplayed.flatMap(reasonLines)),
    part('Not checked', summary.unchecked.flatMap(reasonLines)),
    replayAdvice(summary).map(plainText).join('\n'),
    part('Rules that matched nothing', bullets('  ', rules)),
    part('Incomplete results', bullets('  ', summary.problems)),
    `${testCountsText(summary.tests)}.\n${paint('heading', `${headlineOf(summary)}.`)} ${tallyOf(summary)}.`,
  ];
  return `${blocks.filter(Boolean).join('\n\n')}\n`;
}
