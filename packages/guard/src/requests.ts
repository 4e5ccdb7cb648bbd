import { now, pause } from '@leaktight/resources';
import { runningFileJobs } from './files/running-jobs.ts';
import { forgetUnlisted, unlistedUnderWay } from './unlisted-work.ts';

// Saved at load, before a test can replace them.
const listedRequests: () => object[] = Reflect.get(process, '_getActiveRequests').bind(process);
export const activeHandles: () => Record<string, unknown>[] = Reflect.get(process, '_getActiveHandles').bind(process);

export const activeRequests = (): object[] => listedRequests().concat(runningFileJobs());

const neverStarted = new WeakSet<object>();

/** Node lists a request from the moment it is made, and a refused one until it is collected. */
export function dropRequest(request: unknown): void {
  if (typeof request === 'object' && request !== null) neverStarted.add(request);
}

function countInFlight(): number {
  return unlistedUnderWay() + activeRequests().filter((request) => !neverStarted.has(request)).length;
}

/** Whether a file operation, look-up, connection, write or calculation has begun and will call back. */
export const hasRequestsInFlight = (): boolean => countInFlight() > 0;

/** Waits for the requests in flight, and for those that they lead to. False if some outlast the limit. */
export async function requestsSettled(limitMs: number): Promise<boolean> {
  const deadline = now() + limitMs;
  while (hasRequestsInFlight()) {
    if (now() > deadline) return false;
    await pause(1);
  }
  return true;
}

/** As above, for as long as their number falls. What is left, such as a read of a pipe, is not waited for again. */
export async function drainRequests(patienceMs: number): Promise<void> {
  for (let before = countInFlight(); !(await requestsSettled(patienceMs)); before = countInFlight()) {
    if (countInFlight() < before) continue;
    for (const request of activeRequests()) dropRequest(request);
    forgetUnlisted();
  }
}
