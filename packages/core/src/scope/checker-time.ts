import { now, untracked } from '@leaktight/resources';
import { TimeLimit } from './time-limit.ts';

/** A pause shorter than this is unlikely to make a connection time out. */
const LONG_PAUSE_MS = 100;

const limits = new Set<TimeLimit>();
let depth = 0;
let busySince = 0;
let spentMs = 0;

const checkerMs = (): number => spentMs + (depth > 0 ? now() - busySince : 0);

/**
 * Keeps the checker's time out of a test's or hook's timeout. An adapter calls it just before the
 * runner starts its timer, and calls `end` afterwards.
 */
export function excuseCheckerTime(limitMs: number, onStretch?: () => void): { limit: TimeLimit; end(): void } {
  const limit = new TimeLimit(limitMs, checkerMs, onStretch);
  limits.add(limit);
  return { limit, end: () => void limits.delete(limit) };
}

/**
 * After a long pause, a server in this process would otherwise drop an idle connection just as the
 * test sends its next request on it.
 */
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

/** Adds time that the checker took in the middle of the test's own code, and that is known only afterwards. */
export function addCheckerTime(milliseconds: number): void {
  spentMs += milliseconds;
}
