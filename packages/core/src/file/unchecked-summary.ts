import { countOf, groupBy, type NotReplayed, plainText, shortText } from '@leaktight/model';

const TESTS_LISTED = 3;
const REASONS_LISTED = 5;

export interface NotReplayedTest {
  title: string;
  why: NotReplayed;
}

function reasonLine(tests: [NotReplayedTest, ...NotReplayedTest[]]): string {
  const [{ why }] = tests;
  const titles = tests.slice(0, TESTS_LISTED).map(({ title }) => `"${shortText(title, 80)}"`);
  const more = tests.length > TESTS_LISTED ? ` and ${tests.length - TESTS_LISTED} more` : '';
  return `${titles.join(', ')}${more}: ${why.reason}${why.detail ? ` (${why.detail})` : ''}`;
}

/** One line for each reason, with the detail of its first test, and then each setting that would bring replays back. */
function notice(headline: string, tests: NotReplayedTest[]): string[] {
  if (tests.length === 0) return [];
  const reasons = [...groupBy(tests, ({ why }) => why.reason).values()];
  const settings = new Set(tests.flatMap(({ why }) => why.setting ?? []));
  const lines = [
    ...reasons.slice(0, REASONS_LISTED).map(reasonLine),
    ...(reasons.length > REASONS_LISTED ? ['`leaktight report` lists the rest'] : []),
    ...[...settings].map((setting) => `To have them replayed: ${setting}`),
  ];
  return [`leaktight: ${plainText(headline)}`, ...lines.map((line) => `  ${plainText(line)}`)];
}

/** What one file prints of its tests that were not replayed, in a run that has no closing summary. It may be empty. */
export function uncheckedSummary(
  file: string,
  passed: number,
  { realRun, notJudged }: Record<'realRun' | 'notJudged', NotReplayedTest[]>,
): string {
  const share = ({ length }: NotReplayedTest[]) => `${length} of ${countOf(passed, 'passed test')} in ${file}`;
  return [
    ...notice(`not replayed, and judged from the real run: ${share(realRun)}`, realRun),
    ...notice(`heap not checked in ${share(notJudged)}`, notJudged),
  ].join('\n');
}
