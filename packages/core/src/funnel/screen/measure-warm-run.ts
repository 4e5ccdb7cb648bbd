import { AllocationMeter } from '@leaktight/heap';
import { formatBytes } from '@leaktight/model';
import type { Candidate } from '../../replay/candidate.ts';
import { type ReplaySession, replayOnce, replayPass } from '../../replay/replay-pass.ts';
import type { CollectionWatch } from '../measure/collection-watch.ts';
import { isLight } from '../measure/sampling-interval.ts';
import { traceReplay } from '../trace.ts';

/** Runs each candidate once, unsampled, and notes what the heavier ones allocate now that their code is compiled. */
export async function measureWarmRun(
  session: ReplaySession,
  candidates: Candidate[],
  watch?: CollectionWatch,
): Promise<void> {
  await replayPass(session, candidates, async (neighbours) => {
    for (const candidate of neighbours) {
      const meter = isLight(candidate) ? undefined : new AllocationMeter();
      await replayOnce(session, candidate, watch);
      if (!meter) continue;
      candidate.weight = meter.stop();
      traceReplay('"%s" allocates %s a run', candidate.test.name, formatBytes(candidate.weight));
    }
  });
}
