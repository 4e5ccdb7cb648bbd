import { now, pause } from '@leaktight/resources';

// Saved at load, before a test can replace them.
const activeRequests: () => object[] = Reflect.get(process, '_getActiveRequests').bind(process);
export const activeHandles: () => Record<string, unknown>[] = Reflect.get(process, '_getActiveHandles').bind(process);

const neverStarted = new WeakSet<object>();

/** Node lists a request from the moment it is made, and a refused one until it is collected. */
export function dropRequest(request: unknown): void {
  if (typeof request === 'object' && request !== null) neverStarted.add(request);
}

/** Whether a file operation, look-up, connection or write has begun and will call back. */
export function hasRequestsInFlight(): boolean {
  return activeRequests().some((request) => !neverStarted.has(request));
}

/** Waits for the requests in flight, and for those that they lead to. False if some outlast the limit. */
export async function requestsSettled(limitMs: number): Promise<boolean> {
  const deadline = now() + limitMs;
  while (hasRequestsInFlight()) {
    if (now() > deadline) {
      // Such as a read of a pipe, which nobody need wait for again.
      for (const request of activeRequests()) dropRequest(request);
      return false;
    }
    await pause(1);
  }
  return true;
}
