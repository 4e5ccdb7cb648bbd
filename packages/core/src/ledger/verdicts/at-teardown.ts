import type { Facts } from './facts.ts';

/** An unref'd timer that is over this soon holds nothing for long. */
export const BRIEF_TIMER_MS = 5000;

/** Whether a resource is quiet: it does not hold the process open, and will not soon end by itself. */
export function isQuiet({ keepsAlive, timeoutMs }: Pick<Facts, 'keepsAlive' | 'timeoutMs'>): boolean {
  return !keepsAlive && !(timeoutMs !== undefined && timeoutMs < BRIEF_TIMER_MS);
}

/**
 * Classifies a real run's resource once the file's teardown is over. A `quiet` one is judged later,
 * with the replays. `overdueMs` is how long after its run a timeout was due, whenever it actually
 * fired.
 */
export function atTeardown(
  facts: Facts,
  overdueMs: number,
  graceMs: number,
): 'left-open' | 'fired-late' | 'quiet' | undefined {
  if (facts.keepsAlive && overdueMs > graceMs) return 'fired-late';
  if (facts.state === 'closed') return undefined;
  if (facts.keepsAlive || facts.kind === 'temp-file') return 'left-open';
  return isQuiet(facts) ? 'quiet' : undefined;
}
