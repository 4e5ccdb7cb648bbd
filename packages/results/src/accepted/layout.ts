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
  // Keep the old last line last. It has no comma, so adding a line after it would change it, and
  // cause a conflict.
  const last = before.slice(-1).map(lineOf);
  const kept = last.filter((line) => lines.delete(line));
  const body = [...[...lines].sort(), ...kept].map((line) => `\n    ${line}`).join(',');
  return `{\n  "version": ${version},\n  "leaks": [${body}\n  ]\n}\n`;
}

/**
 * Restores the comma that is missing when git merges two branches that each created the file. This
 * cannot damage a string, since JSON strings contain no line ends.
 */
export const withCommasRestored = (text: string): string => text.replace(/}(?=[ \t]*\n\s*{)/g, '},');
