import { originOf } from '@leaktight/known';
import type { SizeOnlyGrowth } from './size-growth.ts';

/*
 * A collection that gains no new object keeps nothing alive, and costs a few bytes a run. In a whole test, which nobody
 * wrote to be run a thousand times, that is more often bookkeeping than a leak.
 */

/** In seconds, this was in 2001. */
const LEAST_DATE = 1e9;

// Saved at load, before a test can fake it.
const { uptime } = process;

/** From `Date.now()` or `performance.now()`. */
function isClockReading(value: number): boolean {
  const sinceStart = uptime() * 1000;
  return value >= LEAST_DATE || (!Number.isInteger(value) && value > sinceStart / 4 && value <= sinceStart);
}

/** What a dependency notes for itself, such as the ports that it gave out, is not the user's to clear. */
export function isProjectsOwn({ path }: SizeOnlyGrowth): boolean {
  return originOf(path.root) === 'project';
}

/** Why the growth may be meant, if it may. */
export function doubtAbout({ newest, isArray }: SizeOnlyGrowth, addedByTestFile: boolean): string | undefined {
  if (addedByTestFile || typeof newest !== 'number')
    return 'it gains no new object, so it may be a log that the tests keep';
  if (!isArray) return 'it gains only numbers, and is full once it has all that can occur';
  return isClockReading(newest) ? 'it gains only times, which may be dropped when they are old' : undefined;
}
