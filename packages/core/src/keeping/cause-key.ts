import { portablePath, whoseCode } from '@leaktight/known';
import { hashOf } from '@leaktight/model';
import { projectRoot } from '@leaktight/options';
import { installedPath } from '@leaktight/results';
import type { HolderCode } from './holder-code.ts';
import type { KeepingFrame } from './keeping-stack.ts';

/*
 * A cause is a keeping statement, named so that it is the same in every test, file, worker and machine:
 * `FILE#HOLDER#HASH`. Accepted files hold these. One that no longer matches only costs a snapshot, since ids decide.
 */

/** Marks a holder that is filled by assignment, which no wrapper sees. */
const ASSIGNED = '=';

export const causeFileOf = (url: string): string => installedPath(portablePath(url, projectRoot()));

export function causeKey(frames: KeepingFrame[], code: HolderCode, entryClass: string, isAssignment: boolean): string {
  // Two parts of a project that misuse one dependency need a fix each.
  const user =
    whoseCode(code.url).whose === 'project' ? undefined : frames.find(({ url }) => whoseCode(url).whose === 'project');
  const hash = hashOf([...code.identity, entryClass, user && causeFileOf(user.url)]).slice(0, 8);
  return [causeFileOf(code.url), (isAssignment ? ASSIGNED : '') + code.name.replace('#', ''), hash].join('#');
}

export function partsOfCause(key: string): { file: string; name: string; isAssignment: boolean } {
  const parts = key.split('#');
  const holder = parts.at(-2) ?? '';
  return {
    file: parts.slice(0, -2).join('#'),
    name: holder.replace(ASSIGNED, ''),
    isAssignment: holder.startsWith(ASSIGNED),
  };
}
