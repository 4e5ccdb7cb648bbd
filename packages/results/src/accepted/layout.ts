import { groupBy } from '@leaktight/model';
import type { AcceptedLeak } from './accepted-leak.ts';

/*
 * The file is laid out for git's `union` merge, which keeps the lines of both sides. Each entry is one line, and
 * accepting only ever inserts lines: what a later run adds to a leak is a further entry with the same id.
 */

function lineOf({ id, what, where, reason, foundBy, tests, causes = [] }: AcceptedLeak): string {
  const sorted = (items: string[]) => [...new Set(items)].sort();
  const lists = { tests: sorted(tests), causes: causes.length > 0 ? sorted(causes) : undefined };
  return JSON.stringify({ id, what, where, reason, foundBy, ...lists }, null, 1).replace(/\n */g, ' ');
}

function withAdditions(leak: AcceptedLeak, entries: AcceptedLeak[] = []): AcceptedLeak[] {
  if (entries.length === 0) return [leak];
  const [tests = [], causes = []] = (['tests', 'causes'] as const).map((list) => {
    const known = new Set(entries.flatMap((entry) => entry[list] ?? []));
    return leak[list]?.filter((item) => !known.has(item));
  });
  return tests.length + causes.length === 0 ? entries : [...entries, { id: leak.id, what: leak.what, tests, causes }];
}

/** `before` is what the file holds now. */
export function acceptedText(version: number, leaks: AcceptedLeak[], before: AcceptedLeak[]): string {
  const entries = groupBy(before, ({ id }) => id);
  const lines = new Set(leaks.flatMap((leak) => withAdditions(leak, entries.get(leak.id))).map(lineOf));
  // The last line has no comma, so it stays last: a line after it would be a change to it.
  const last = before.slice(-1).map(lineOf);
  const kept = last.filter((line) => lines.delete(line));
  const body = [...[...lines].sort(), ...kept].map((line) => `\n    ${line}`).join(',');
  return `{\n  "version": ${version},\n  "leaks": [${body}\n  ]\n}\n`;
}

/** Two branches that each began the file leave two last lines. No JSON string holds a line end. */
export const withCommasRestored = (text: string): string => text.replace(/}(?=[ \t]*\n\s*{)/g, '},');
