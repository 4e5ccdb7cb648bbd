import { AllocationMeter } from '@leaktight/heap';
import { formatBytes } from '@leaktight/report';
import type { Candidate } from './candidate.ts';
import { type ReplayStage, replayOnce, replayPass } from './replay-pass.ts';
import { isLight } from './sampling-interval.ts';
import type { CollectionWatch } from './size-watch.ts';
import { traceReplay } from './trace.ts';

/** Runs each candidate once, unsampled, and notes what the heavier ones allocate now that their code is compiled. */
export async function weighAgain(stage: ReplayStage, candidates: Candidate[], watch?: CollectionWatch): Promise<void> {
  await replayPass(stage, candidates, async (neighbours) => {
    for (const candidate of neighbours) {
      const meter = isLight(candidate) ? undefined : new AllocationMeter();
      await replayOnce(stage, candidate, watch);
      if (!meter) continue;
      candidate.weight = meter.stop();
      traceReplay('"%s" allocates %s a run', candidate.test.name, formatBytes(candidate.weight));
    }
  });
}
