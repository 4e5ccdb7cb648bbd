import { causeText } from '@leaktight/model';
import { badArgument, callerFiles, isMuted, writeNoticeOnce } from '@leaktight/platform';
import { type EndedFile, wasCalledFrom } from './ended-file.ts';
import type { Report } from './report.ts';

/** Runs synchronously. `'handled'` ends the routing, and `'break'` goes straight to the debugger. */
export type ReportHook = (report: Report) => 'handled' | 'break' | undefined | unknown;

export interface ReportHookHandle extends Disposable {
  dispose(): void;
}

interface Registration {
  hook: ReportHook;
  isRunning: boolean;
  callers: string[];
  /** Added while an earlier test file ran. */
  isInherited: boolean;
}

const registrations = new Set<Registration>();

export function addReportHook(hook: ReportHook): ReportHookHandle {
  if (typeof hook !== 'function') throw badArgument('a report hook', 'a function', hook);
  const registration = { hook, isRunning: false, callers: callerFiles(), isInherited: false };
  for (const earlier of registrations) {
    // A setup file runs again for each test file, and its hooks must not pile up.
    if (earlier.isInherited && earlier.callers[0] === registration.callers[0]) registrations.delete(earlier);
  }
  registrations.add(registration);
  const dispose = () => void registrations.delete(registration);
  return { dispose, [Symbol.dispose]: dispose };
}

function mentionFailure(error: unknown): void {
  if (!isMuted()) writeNoticeOnce(`a report hook threw, and the report went on without it: ${causeText(error)}`);
}

/** Newest first. A hook does not see the reports that it makes itself, and gets a copy, so it cannot spoil one. */
export function runHooks(report: Report): 'handled' | 'break' | undefined {
  for (const registration of [...registrations].reverse()) {
    if (registration.isRunning || !registrations.has(registration)) continue;
    registration.isRunning = true;
    try {
      const { hook } = registration;
      const answer = hook(JSON.parse(JSON.stringify(report)));
      if (answer === 'handled' || answer === 'break') return answer;
      (answer as Partial<Promise<unknown>> | undefined)?.then?.(undefined, mentionFailure);
    } catch (error) {
      mentionFailure(error);
    } finally {
      registration.isRunning = false;
    }
  }
  return undefined;
}

/** Drops a finished file's hooks. One that was made in a sandbox would keep the whole sandbox in memory. */
export function forgetHooks(file: EndedFile): void {
  for (const registration of registrations) {
    registration.isInherited = true;
    const isSandboxed = !(registration.hook instanceof Function);
    if (isSandboxed || wasCalledFrom(file, registration.callers)) registrations.delete(registration);
  }
}
