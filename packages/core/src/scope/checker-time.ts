import { now, untracked } from '@leaktight/resources';
import { TimeLimit } from './time-limit.ts';

/** A pause shorter than this is no threat to a connection. */
const LONG_PAUSE_MS = 100;

const limits = new Set<TimeLimit>();
let depth = 0;
let busySince = 0;
let spentMs = 0;

const checkerMs = (): number => spentMs + (depth > 0 ? now() - busySince : 0);

/** For an adapter, just before the runner starts to time a test or hook. Call `end` when that is over. */
export function excuseCheckerTime(limitMs: number, onStretch?: () => void): { limit: TimeLimit; end(): void } {
  const limit = new TimeLimit(limitMs, checkerMs, onStretch);
  limits.add(limit);
  return { limit, end: () => void limits.delete(limit) };
}

/** Or a server in this process would drop an idle connection just as the test sends its next request on it. */
function restartIdleTimers(): void {
  const handles: { _unrefTimer?(): void }[] = Reflect.get(process, '_getActiveHandles')?.() ?? [];
  for (const handle of handles) handle._unrefTimer?.();
}

function begin(): void {
  if (depth++ === 0) busySince = now();
  untracked(() => {
    for (const limit of limits) limit.stretch();
  });
}

function end(): void {
  if (--depth > 0) return;
  const pauseMs = now() - busySince;
  spentMs += pauseMs;
  if (pauseMs >= LONG_PAUSE_MS) untracked(restartIdleTimers);
}

/** Runs work of the checker's own inside a test, with the test's clock stopped. */
export function onCheckerTime<Result>(work: () => Result): Result {
  begin();
  try {
    return work();
  } finally {
    end();
  }
}

export async function onCheckerTimeAsync<Result>(work: () => Promise<Result>): Promise<Result> {
  begin();
  try {
    return await work();
  } finally {
    end();
  }
}

/** For time that the checker took in the midst of the test's own code, and that is known only afterwards. */
export function addCheckerTime(milliseconds: number): void {
  spentMs += milliseconds;
}
