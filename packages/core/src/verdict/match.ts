import { packageOf } from '@leaktight/known';
import type { Frame, Observation, Subject } from '@leaktight/model';
import type { LeakMatch, TextPattern } from '@leaktight/options';
import { matchesFile } from '@leaktight/options';
import { installedPath } from '@leaktight/results';

function matchesWildcards(pattern: string, text: string): boolean {
  const [first = '', ...parts] = pattern.split('*');
  const last = parts.pop();
  if (last === undefined) return text === first;
  if (!text.startsWith(first)) return false;
  let position = first.length;
  for (const part of parts) {
    const found = text.indexOf(part, position);
    if (found < 0) return false;
    position = found + part.length;
  }
  return text.length - last.length >= position && text.endsWith(last);
}

function matchesText(patterns: TextPattern | undefined, texts: (string | undefined)[]): boolean {
  if (patterns === undefined) return true;
  const matches = (pattern: string | RegExp, text: string): boolean =>
    typeof pattern === 'string' ? matchesWildcards(pattern, text) : pattern.test(text);
  return [patterns].flat().some((pattern) => texts.some((text) => text !== undefined && matches(pattern, text)));
}

/** The frames up to the project's own. A framework that only calls the leaking code did not make the leak. */
function makers(stack: Frame[]): Frame[] {
  const own = stack.findIndex((frame) => frame.origin === 'project');
  return own < 0 ? stack : stack.slice(0, own + 1);
}

const partsAndWhole = (parts: string[]): string[] => (parts.length === 0 ? [] : [...parts, parts.join(' > ')]);

/** Budgets are not part of this. A `when` predicate may throw. */
export function matchesLeak(match: LeakMatch, leak: Observation, subject: Subject): boolean {
  const frames = [...makers(leak.stack), ...makers(leak.keptAt ?? [])];
  const roots = leak.path === undefined ? [] : [installedPath(leak.path.root)];
  const files = [...frames.map((frame) => installedPath(frame.file)), ...roots];
  return (
    matchesText(match.kind, [leak.kind]) &&
    matchesText(match.class, [leak.className]) &&
    matchesText(match.name, [leak.name]) &&
    matchesText(match.test, partsAndWhole(subject.names)) &&
    matchesText(match.holder, partsAndWhole([...roots, ...(leak.path?.links ?? []).map((link) => link.name)])) &&
    matchesText(match.package, [...frames.map((frame) => frame.package), ...files.map(packageOf)]) &&
    (match.file === undefined || matchesAnyFile([match.file].flat(), [...files, subject.file])) &&
    (match.when === undefined || matchesPredicate(match.when(leak, subject)))
  );
}

/** If a glob that starts with `!` matches any of the leak's files, the leak does not match. */
function matchesAnyFile(globs: string[], files: string[]): boolean {
  const excluded = globs.filter((glob) => glob.length > 1 && glob.startsWith('!')).map((glob) => glob.slice(1));
  return files.some((file) => matchesFile(globs, file)) && !files.some((file) => matchesFile(excluded, file));
}

function matchesPredicate(result: unknown): boolean {
  // A promise is truthy, so an async predicate would excuse every leak.
  if (typeof (result as PromiseLike<unknown> | undefined)?.then === 'function') {
    Promise.resolve(result).catch(() => {});
    throw new TypeError('it returned a promise, and must return a boolean');
  }
  return Boolean(result);
}
