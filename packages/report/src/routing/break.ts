import { withDebugger } from '../debugger-domain.ts';
import { writeNotice, writeNoticeOnce } from '../output/notice.ts';
import type { Report } from './report.ts';

/** A script of its own: the bundler cannot rename its variables, and debuggers that skip node_modules still stop. */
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

type Pause = (report: Report, finding: unknown, leaked: unknown[]) => () => unknown;

/** Undefined when no debugger stopped. Node cannot say whether one is attached, but V8 tells every session of a resume. */
function pause(report: Report, leaked: unknown[]): { handled: boolean } | undefined {
  const run: Pause = process.getBuiltinModule('node:vm').runInThisContext(PAUSE, { filename: 'leaktight:pause' });
  return withDebugger((session) => {
    let stopped = false;
    session.on('Debugger.resumed', () => {
      stopped = true;
    });
    const isHandled = run(report, report.finding, leaked);
    return stopped ? { handled: Boolean(isHandled()) } : undefined;
  });
}

function waitForClient(): void {
  const inspector = process.getBuiltinModule('node:inspector');
  // Any free port, since other workers may be waiting too.
  if (inspector.url() === undefined) inspector.open(0, '127.0.0.1');
  const url = inspector.url();
  if (url === undefined) throw new Error('no inspector could be opened on 127.0.0.1');
  writeNotice(`leaktight: waiting for a debugger at ${url}\n  for example: node inspect ${new URL(url).host}`);
  inspector.waitForDebugger();
}

/** Pauses in the attached debugger; with `wait`, waits for one. Returns whether the user marked the report handled. */
export function breakIntoDebugger(report: Report, leaked: unknown[], wait: boolean): boolean {
  let outcome = pause(report, leaked);
  if (!outcome && wait) {
    waitForClient();
    outcome = pause(report, leaked);
  }
  if (!outcome) writeNoticeOnce('no debugger is attached, so the run goes on. Set waitForDebugger to wait for one.');
  return outcome?.handled ?? false;
}
