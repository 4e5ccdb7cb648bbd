import { postSync } from '../inspector.ts';

/**
 * Node 20 finds each function's line by scanning its script from the start, unless the script's line ends are known:
 * with TypeScript loaded, a snapshot takes half a minute. Starting the CPU profiler computes them for every script.
 */
export function cacheLineEnds(): void {
  if (Number.parseInt(process.versions.v8, 10) >= 12) return;
  // Never disabled: that would also end the runner's precise coverage.
  postSync('Profiler.enable');
  postSync('Profiler.start');
  postSync('Profiler.stop');
}
