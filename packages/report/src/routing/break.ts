import { host, isMuted, withDebugger, writeLastNotice, writeNoticeOnce } from '@leaktight/platform';
import { attempt } from './attempt.ts';
import type { Report } from './report.ts';

/**
 * A script of its own: the bundler cannot rename its variables, and debuggers that skip node_modules still stop.
 * It returns a closure so that `handled` lives on the heap, where an assignment from the debugger always reaches it.
 */
const PAUSE = `(function leaktightPause(report, finding, leaked) {
  // report   the report; report.message is its text
  // finding  the leak as data (undefined for a call of report())
  // leaked   the leaked objects themselves
  //
  // To let the test pass, evaluate  handled = true  and then resume.
  let handled = false;
  debugger;
  return () => handled;
})`;

const PLAIN_PAUSE = `(function leaktightPause() {
  // The code that led here is further up the call stack.
  debugger;
})`;

/** Undefined when no debugger stopped. Node cannot say whether one is attached, but V8 tells every session of a resume. */
function pauseIn(source: string, args: unknown[]): { returned: unknown } | undefined {
  const run = process.getBuiltinModule('node:vm').runInThisContext(source, { filename: 'leaktight:pause' });
  return withDebugger((session) => {
    let stopped = false;
    session.on('Debugger.resumed', () => {
      stopped = true;
    });
    const returned = run(...args);
    return stopped ? { returned } : undefined;
  });
}

function waitForClient(): void {
  const inspector = process.getBuiltinModule('node:inspector');
  // Any free port, since other workers may be waiting too.
  if (inspector.url() === undefined) inspector.open(0, '127.0.0.1');
  const url = inspector.url();
  if (url === undefined) throw new Error('no inspector could be opened on 127.0.0.1');
  writeLastNotice(`leaktight: waiting for a debugger at ${url}\n  for example: node inspect ${new URL(url).host}`);
  inspector.waitForDebugger();
}

function pauseOrWait(source: string, args: unknown[], wait: boolean): { returned: unknown } | undefined {
  const outcome = pauseIn(source, args);
  if (outcome || !wait) return outcome;
  waitForClient();
  return pauseIn(source, args);
}

/** Returns whether a debugger stopped here. With `waitForDebugger` set, it waits for one. */
export function pauseIfAttached(): boolean {
  if (isMuted()) return false;
  const { waitForDebugger } = host.routingOptions();
  return attempt('break into the debugger', () => pauseOrWait(PLAIN_PAUSE, [], waitForDebugger)) !== undefined;
}

/** Pauses with the report in scope; with `wait`, waits for a debugger. Returns whether the user marked it handled. */
export function breakIntoDebugger(report: Report, leaked: unknown[], wait: boolean): boolean {
  const outcome = pauseOrWait(PAUSE, [report, report.finding, leaked], wait);
  if (!outcome) writeNoticeOnce('no debugger is attached, so the run goes on. Set waitForDebugger to wait for one.');
  return outcome !== undefined && Boolean((outcome.returned as () => unknown)());
}
