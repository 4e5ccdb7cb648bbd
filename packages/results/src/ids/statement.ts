import type { Frame } from '@leaktight/model';
import { sourceOf } from './source.ts';

const OPENS_TEST_OR_HOOK = /^\s*(it|test|describe|(before|after|around)(Each|All))\b\s*[.(]/;

/** The part of a line that a code formatter does not change. */
const essence = (line: string): string => line.replace(/\s\/\/.*/, '').replace(/[^\p{L}\p{N}_$.]/gu, '');

function linesUpTo({ file, line }: Frame): string[] {
  const lines = sourceOf(file).split('\n', line);
  return lines.length === line ? lines : [];
}

/**
 * The text of a frame's line, which tells two leaks of one function apart wherever they move. Test bodies
 * have no names and are often copies of each other, so for those the line that opens the test is added.
 */
export function statementOf(frame: Frame, anonymous: boolean): string[] {
  const lines = linesUpTo(frame);
  const opening = anonymous ? lines.findLast((line) => OPENS_TEST_OR_HOOK.test(line)) : undefined;
  return [essence(lines.at(-1) ?? ''), essence(opening ?? '')];
}
