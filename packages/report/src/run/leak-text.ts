import { formatCount, plainText } from '@leaktight/model';
import { renderFinding } from '../text/render-finding.ts';
import type { LeakEntry } from './run-summary.ts';
import { findingOverRun, sightingName } from './wording.ts';

/** Each item starts with a bullet, so that no CI system takes a test's name for a command. */
export const bullets = (indent: string, items: string[]) => items.map((item) => `${indent}- ${plainText(item)}`);

export function testLines(names: string[], maxTests: number): string[] {
  const hidden = names.length - maxTests;
  const lines = bullets('      ', names.slice(0, maxTests));
  return hidden > 0
    ? [...lines, `      … and ${formatCount(hidden)} more, which \`leaktight report --all\` lists`]
    : lines;
}

/** The full report of one leak, and the tests that showed it. */
export function leakText(leak: LeakEntry, maxTests: number): string {
  const report = renderFinding(findingOverRun(leak), { canBeAccepted: leak.status !== 'undecided' });
  return [report, '    seen in', ...testLines(leak.seenIn.map(sightingName), maxTests)].join('\n');
}
