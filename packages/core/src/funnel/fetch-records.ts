import { performance } from 'node:perf_hooks';
import type { Collection, Sample } from '@leaktight/heap';

/*
 * Node's fetch keeps a pool for each origin, a timing entry for each request, and its timers until their next tick. A
 * test that starts a server on a new port adds to all three in every run, and no teardown can undo that. The snapshot
 * would clear such a test, but only after a soak, so these records are dropped like the runner's own.
 */

const DISPATCHER = Symbol.for('undici.globalDispatcher.1');
const TIMER_FUNCTION = /^(setTimeout|setFastTimeout|FastTimer|Timeout|refresh|refreshTimeout)$/;

interface Pool {
  close?(): Promise<void>;
}

function pools(): Map<string, Pool> | undefined {
  const agent = Reflect.get(globalThis, DISPATCHER);
  if (agent?.constructor?.name !== 'Agent') return undefined;
  const key = Object.getOwnPropertySymbols(agent).find(({ description }) => description === 'clients');
  return key && agent[key];
}

/** A timer that fetch has cancelled holds its callback until the next tick of fetch's own clock. */
export const FETCH_TICK_MS = 550;

/** Returns a function that drops what fetch has recorded since this call, and says whether there was a new pool. */
export function markFetchRecords(): () => boolean {
  const known = new Set(pools()?.keys());
  return () => {
    const all = pools();
    if (!all) return false;
    const added = [...all].filter(([origin]) => !known.has(origin));
    for (const [origin, pool] of added) {
      all.delete(origin);
      pool.close?.().catch(() => undefined);
    }
    performance.clearResourceTimings();
    return added.length > 0;
  };
}

export function isFetchTimer(sample: Sample): boolean {
  const [innermost] = sample.frames();
  return (
    innermost?.url.startsWith('node:internal/deps/undici/') === true && TIMER_FUNCTION.test(innermost.functionName)
  );
}

export function isFetchList(collection: Collection): boolean {
  const newest = Array.isArray(collection) ? Object(collection.at(-1)) : {};
  return /^(PerformanceResourceTiming|FastTimer)$/.test(Object.getPrototypeOf(newest)?.constructor?.name);
}
