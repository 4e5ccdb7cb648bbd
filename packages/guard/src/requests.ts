import { now, pause } from '@leaktight/resources';
import { runningFileJobs } from './files/running-jobs.ts';
import { forgetUnlisted, isUnlistedMoving, unlistedUnderWay } from './unlisted-work.ts';

// Saved at load, before a test can replace them.
const listedRequests: () => object[] = Reflect.get(process, '_getActiveRequests').bind(process);
export const activeHandles: () => Record<string, unknown>[] = Reflect.get(process, '_getActiveHandles').bind(process);

export const activeRequests = (): object[] => listedRequests().concat(runningFileJobs());

const neverStarted = new WeakSet<object>();

/** Stops counting a refused request as in flight. Node lists it from its creation until it is collected. */
export function dropRequest(request: unknown): void {
  if (typeof request === 'object' && request !== null) neverStarted.add(request);
}

function countInFlight(): number {
  return unlistedUnderWay() + activeRequests().filter((request) => !neverStarted.has(request)).length;
}

/** Whether a file operation, look-up, connection, write or calculation has begun and will call back. */
export const hasRequestsInFlight = (): boolean => countInFlight() > 0;

/** Work that starts more work can keep moving for ever. */
const LONGEST_WAIT_MS = 30_000;

/**
 * Waits for the requests in flight, and for those that they lead to. Returns false if they make no
 * progress for `patienceMs`. Slow work is still waited for, or each further replay would add to a
 * backlog.
 */
export async function requestsSettled(patienceMs: number): Promise<boolean> {
  const latest = now() + LONGEST_WAIT_MS;
  let deadline = now() + patienceMs;
  let fewest = Number.POSITIVE_INFINITY;
  for (let count = countInFlight(); count > 0; count = countInFlight()) {
    if (isUnlistedMoving() || count < fewest) deadline = Math.min(now() + patienceMs, latest);
    fewest = Math.min(fewest, count);
    if (now() > deadline) return false;
    await pause(1);
  }
  return true;
}

/**
 * Like `requestsSettled`, but then gives up on what is left, such as a read of a pipe, so that it
 * is not waited for again.
 */
export async function drainRequests(patienceMs: number): Promise<void> {
  if (await requestsSettled(patienceMs)) return;
  for (const request of activeRequests()) dropRequest(request);
  forgetUnlisted();
}
