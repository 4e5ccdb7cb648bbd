import { postSync } from '@leaktight/heap';

/** Drops the counts of V8's precise coverage since it was last read. Call it only while that coverage is on. */
export function discardBlockCounts(): void {
  postSync('Profiler.enable');
  // V8 answers only a session that started coverage itself. Stopping would end it for the runner too.
  postSync('Profiler.startPreciseCoverage', { callCount: true, detailed: true });
  postSync('Profiler.takePreciseCoverage');
}
