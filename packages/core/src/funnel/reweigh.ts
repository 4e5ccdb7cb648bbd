import { AllocationMeter } from '@leaktight/heap';
import { formatBytes } from '@leaktight/report';
import type { Candidate } from './candidate.ts';
import { MEGABYTE } from './memory-guard.ts';
import { type ReplayStage, replayOnce, replayPass } from './replay-pass.ts';
import { intervalsFor, isLight } from './sampling-interval.ts';
import { traceReplay } from './trace.ts';

/** Beyond these, one more run costs more than it could save. */
const HEAVIEST = 32 * MEGABYTE;
const SLOWEST_MS = 500;

/**
 * A first run also compiles code and fills caches, so many tests only look too heavy for exact sampling. One unsampled
 * run tells, and is far cheaper than the census that a heavy test needs.
 */
export async function reweigh(stage: ReplayStage, candidates: Candidate[]): Promise<void> {
  if ([...intervalsFor(candidates).values()].every((interval) => interval === 1)) return;
  const doubtful = candidates.filter(
    (candidate) => !isLight(candidate) && candidate.weight < HEAVIEST && candidate.durationMs < SLOWEST_MS,
  );
  if (doubtful.length === 0) return;
  const lenient = { ...stage, lenient: true };
  await replayPass(lenient, doubtful, async (neighbours) => {
    for (const candidate of neighbours) {
      const meter = new AllocationMeter();
      await replayOnce(lenient, candidate);
      candidate.weight = meter.stop();
      traceReplay('"%s" allocates %s a run', candidate.test.name, formatBytes(candidate.weight));
    }
  });
  await stage.resources.passEnded();
}
