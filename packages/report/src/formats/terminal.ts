import { plainText, shortText } from '@leaktight/model';
import { bullets, leakText, testLines } from '../run/leak-text.ts';
import type { ReasonGroup, RunSummary } from '../run/run-summary.ts';
import {
  adviceOf,
  excuseText,
  extentOf,
  headlineOf,
  reasonText,
  ruleText,
  subjectName,
  tallyOf,
  testCountsText,
} from '../run/wording.ts';

export interface TerminalStyle {
  colour: boolean;
  /** How many tests one list names. */
  maxTests: number;
}

const SGR = { error: '1;31', warning: '1;33', undecided: '1', heading: '1' };

export function renderTerminalReport(summary: RunSummary, { colour, maxTests }: TerminalStyle): string {
  const paint = (style: keyof typeof SGR, text: string) => (colour ? `\x1b[${SGR[style]}m${text}\x1b[0m` : text);
  const part = (title: string, lines: string[]) => lines.length > 0 && [paint('heading', title), ...lines].join('\n');

  const leaks = [...summary.leaks, ...summary.undecided].map((leak) => {
    const extent = `${extentOf(leak)}${leak.finding.untidy ? ', untidy' : ''}`;
    return `${paint(leak.status, leak.status)}  ${plainText(extent)}\n${leakText(leak, maxTests)}`;
  });
  const reasonLines = (group: ReasonGroup) => [
    ...bullets('  ', [reasonText(group)]),
    ...group.details.slice(0, maxTests).map((detail) => `    detail: ${shortText(detail, 300)}`),
    ...testLines(group.subjects.map(subjectName), maxTests),
  ];
  const rules = summary.unusedRules.map((rule) => `${ruleText(rule)}  ${rule.reason}`);
  const blocks = [
    ...leaks,
    part('Excused', bullets('  ', summary.excused.map(excuseText))),
    part('Judged from their real run', summary.notReplayed.flatMap(reasonLines)),
    part('Not checked', summary.unchecked.flatMap(reasonLines)),
    adviceOf(summary).map(plainText).join('\n'),
    part('Rules that matched nothing', bullets('  ', rules)),
    part('Incomplete results', bullets('  ', summary.problems)),
    `${testCountsText(summary.tests)}.\n${paint('heading', `${headlineOf(summary)}.`)} ${tallyOf(summary)}.`,
  ];
  return `${blocks.filter(Boolean).join('\n\n')}\n`;
}
