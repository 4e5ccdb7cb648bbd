import { countOf, plainText, shortText } from '@leaktight/model';

const TESTS_LISTED = 3;
const REASONS_LISTED = 5;
const BEFORE_TEARDOWN_ADVICE =
  'If an afterAll hook closes something made at import time, set "replayAt": "before-teardown".';
const OUTSIDE_ADVICE =
  'If what they touch is disposable, call allowReplay(reason) or list the file under "allowReplay".';

export interface UncheckedTest {
  title: string;
  reason: string;
}

/** Says which passed tests had no heap check, and why. */
export function uncheckedSummary(
  file: string,
  passed: number,
  unchecked: UncheckedTest[],
  teardownMayBeWhy: boolean,
): string {
  const titlesByReason = new Map<string, string[]>();
  for (const { title, reason } of unchecked) titlesByReason.set(reason, [...(titlesByReason.get(reason) ?? []), title]);
  const lines = [...titlesByReason].slice(0, REASONS_LISTED).map(([reason, titles]) => {
    const listed = titles.slice(0, TESTS_LISTED).map((title) => `"${shortText(title, 80)}"`);
    const more = titles.length > TESTS_LISTED ? ` and ${titles.length - TESTS_LISTED} more` : '';
    return `  ${plainText(`${listed.join(', ')}${more}: ${reason}`)}`;
  });
  if (titlesByReason.size > REASONS_LISTED) lines.push('  `leaktight report` lists the rest');
  if (teardownMayBeWhy) lines.push(`  ${BEFORE_TEARDOWN_ADVICE}`);
  if (unchecked.some(({ reason }) => reason.includes(' outside the process ('))) lines.push(`  ${OUTSIDE_ADVICE}`);
  const headline = `heap not checked in ${unchecked.length} of ${countOf(passed, 'passed test')} in ${plainText(file)}`;
  return [`leaktight: ${headline}`, ...lines].join('\n');
}
