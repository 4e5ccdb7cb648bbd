import { currentOptions } from '@leaktight/options';

/** Snapshots and debuggers need the leaked objects themselves. */
export function mayRemember(): boolean {
  const { remember, heap, keepSnapshots, breakOnLeak, waitForDebugger } = currentOptions();
  return remember && heap === 'replay' && !keepSnapshots && !breakOnLeak && !waitForDebugger;
}
