import type { KnownLibrary } from '../library.ts';

const TIMER_QUEUES = /^node:internal\/(linkedlist|priority_queue)$/;
const LOOP_STEP = /^(processTimers|listOnTimeout|processImmediate|processPromiseRejections)$/;

export default {
  name: 'Node',
  tested: 'node 20, node 22, node 24, node 26',
  role: 'node',
  relays: /^node:internal\/util$/,
  pools: /^node:_http_agent$/,
  holders: [
    { link: /markEntryBuffer$/, fix: 'call performance.clearMarks() when you are done with the mark' },
    { link: /measureEntryBuffer$/, fix: 'call performance.clearMeasures() when you are done with the measure' },
    {
      link: /module(\.parent)?\.children$/,
      fix: 'when you delete a module from require.cache, remove it from module.children too',
    },
    { link: /^kObservers$/, fix: 'disconnect() the PerformanceObserver when you are done with it' },
    { link: /\._subscribers$/, fix: 'unsubscribe in teardown' },
    {
      link: /\(pending reactions\)$/,
      fix: 'this promise never settles, so each then(), await or race on it stays: use a new one each time',
    },
    {
      link: /gcPersistentSignals$|kDependantSignals/,
      fix: "a signal from AbortSignal.any() stays for as long as it has a listener: remove its 'abort' listener, or do not combine a lasting signal",
    },
    { link: /^storageList$/, fix: 'call disable() on the AsyncLocalStorage when you are done with it, or share one' },
  ],
  // The event loop sets itself up on first use, during whichever test is running. A callback has frames of its own.
  replays: {
    isOwnAllocation: ({ url, functionName }, caller) =>
      url.startsWith('node:internal/') &&
      (TIMER_QUEUES.test(url) ||
        LOOP_STEP.test(functionName) ||
        (functionName === 'SafeMap' && caller?.functionName === 'processPromiseRejections')),
  },
  heap: {
    listenerFields: /^(_events|<symbol kEvents>)$/,
    // The async context that promises and timers carry is often the runner's test.
    fields: /^<symbol .*(kResourceStore|context_?frame)/i,
    selfLimitingLinks: [
      // Output that is still on its way.
      /^_?std(out|err)$|^<symbol kStdio>$|^_writableState$/,
      // The pools of http.Agent: one for each origin, so a new one for each server on a fresh port.
      /^freeSockets$|^_sessionCache$/,
    ],
    // Pending ticks and rejections, spare HTTP parsers, and requests in flight, whose sockets have their own verdicts.
    selfLimitingRoots: /^node:(internal\/process\/(task_queues|promises)|_http_(agent|client|common)$)/,
  },
} satisfies KnownLibrary;
