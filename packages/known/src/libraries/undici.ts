import type { KnownLibrary } from '../library.ts';

/** Where version 2 of the global dispatcher exists, version 1 holds only a wrapper around it. */
const DISPATCHERS = [2, 1].map((version) => Symbol.for(`undici.globalDispatcher.${version}`));
const TIMER_FUNCTION = /^(setTimeout|setFastTimeout|FastTimer|Timeout|refresh|refreshTimeout)$/;
/** These functions register a body with a finalizer, and that record outlives the body by one garbage collection. */
const REGISTERS_BODY = /^(clone|fromInnerResponse)$/;
/** A timer that fetch has cancelled holds its callback until the next tick of fetch's own clock. */
const TICK_MS = 550;

interface Pool {
  close?(): Promise<void>;
}

function pools(): Map<string, Pool> | undefined {
  const agent = DISPATCHERS.map((key) => Reflect.get(globalThis, key)).find(
    (one) => one?.constructor?.name === 'Agent',
  );
  if (!agent) return undefined;
  const key = Object.getOwnPropertySymbols(agent).find(({ description }) => description === 'clients');
  return key && agent[key];
}

function markPools(): () => number {
  const known = new Set(pools()?.keys());
  return () => {
    const all = pools();
    if (!all) return 0;
    const added = [...all].filter(([origin]) => !known.has(origin));
    for (const [origin, pool] of added) {
      all.delete(origin);
      pool.close?.().catch(() => undefined);
    }
    process.getBuiltinModule('node:perf_hooks').performance.clearResourceTimings();
    return added.length > 0 ? TICK_MS : 0;
  };
}

export default {
  name: "undici, which is Node's fetch",
  tested: 'node 20, node 22, node 24, node 26',
  role: 'node',
  scripts: /^node:internal\/deps\/undici\//,
  keepsForItself: 'It keeps a pool for each origin, a timing entry for each request, and its timers until they tick.',
  pools: /[\\/]undici[\\/]/,
  globals: [{ name: 'Symbol(undici.*)', reason: "Node's fetch stores its dispatcher in a global on first use." }],
  heap: {
    selfLimitingLinks: [
      // One entry for each fetch, up to 250.
      /^resourceTiming(Secondary)?Buffer$/,
      /^<symbol (undici\.globalDispatcher\.\d+|clients)>$/,
    ],
    selfLimitingRoots: /^node:internal\/deps\/undici\//,
  },
  replays: {
    mark: markPools,
    isOwnAllocation: ({ url, functionName }) =>
      url.startsWith('node:internal/deps/undici/') &&
      (TIMER_FUNCTION.test(functionName) || REGISTERS_BODY.test(functionName)),
    isOwnList: (list) =>
      /^(PerformanceResourceTiming|FastTimer)$/.test(Object.getPrototypeOf(Object(list.at(-1)))?.constructor?.name),
  },
} satisfies KnownLibrary;
