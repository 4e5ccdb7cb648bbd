import type { Experiment, NotTried, Result } from '@leaktight/rule';
import type { TaskIndex } from '../protocol.ts';
import type { ReplayLog } from './replay-log.ts';

export const SOAK_RUNS = 200;
const RUNS_BETWEEN_LOOKS = 25;

export const OUT_OF_TIME: NotTried = {
  outcome: 'not-tried',
  why: 'the time for confirming leaks was used up',
  setting: 'raise "confirmMs"',
  wasCutShort: true,
};

const WHY_NOT: Partial<Record<Experiment, string>> = {
  expiry: "a page's clocks are not moved on",
  limit: 'its limit was not reached in the page',
};

export const cannotTry = (experiment: Experiment): NotTried => ({
  outcome: 'not-tried',
  why: WHY_NOT[experiment] ?? 'that is not tried in a browser',
});

export function notReplayed(log: ReplayLog, test: TaskIndex): NotTried {
  const stopped = log.stopped.get(test);
  const why = stopped ? `the test was not replayed, as ${stopped.reason}` : 'the test was not replayed';
  return { outcome: 'not-tried', why, setting: stopped?.setting };
}

/** Replays a test until it has had this many runs, or until `goesOn` says that the growth has stopped. */
export async function runUpTo(
  total: number,
  log: ReplayLog,
  test: TaskIndex,
  goesOn: () => Promise<boolean>,
): Promise<Result> {
  while (log.runsOf(test) < total) {
    if (!log.hasTime) return OUT_OF_TIME;
    const runs = log.runsOf(test);
    await log.replay([test], Math.max(2, Math.min(2 * runs, RUNS_BETWEEN_LOOKS, total - runs)));
    if (log.stopped.has(test)) return { ...notReplayed(log, test), wasCutShort: true };
    if (!(await goesOn())) return { outcome: 'held' };
  }
  return { outcome: 'broke' };
}

export const soak = (log: ReplayLog, test: TaskIndex, goesOn: () => Promise<boolean>): Promise<Result> =>
  runUpTo(SOAK_RUNS, log, test, goesOn);
