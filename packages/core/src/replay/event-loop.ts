import { performance } from 'node:perf_hooks';

// Saved at load, before a test can fake them.
const { nextTick } = process;
const timing = performance.nodeTiming as { idleTime: number; uvMetricsInfo?: { loopCount: number } };

export function loopTurns(): number {
  return timing.uvMetricsInfo?.loopCount ?? 0;
}

/** Milliseconds that the event loop has spent waiting. */
export function idleTime(): number {
  return timing.idleTime;
}

/** Lets Node run its ticks, without a turn of the event loop. */
export function afterMicrotasks(): Promise<void> {
  return new Promise((resolve) => nextTick(resolve));
}
