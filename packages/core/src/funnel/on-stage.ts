import { nextMacrotask } from '@leaktight/heap';
import { muteReports, showProgress } from '@leaktight/report';
import { Containment, type Muted } from './containment.ts';
import { markFetchRecords } from './fetch-records.ts';
import type { ReplayStage } from './replay-pass.ts';

type StageParts = Omit<ReplayStage, 'containment' | 'progress' | 'dropFetchRecords'>;

/** Gives `work` a stage on which replays can do no harm, and clears it afterwards. */
export async function onStage<Result>(
  { label, mute }: { label: string; mute: Muted },
  parts: StageParts,
  work: (stage: ReplayStage) => Promise<Result>,
): Promise<Result> {
  const progress = showProgress(label);
  const unmute = muteReports();
  const containment = new Containment(parts.realm, mute);
  try {
    return await work({ ...parts, containment, progress, dropFetchRecords: markFetchRecords() });
  } finally {
    try {
      parts.resources.releaseReplayLeftovers();
      // Closing a leftover can raise an error event, which must still be caught.
      await nextMacrotask();
      await nextMacrotask();
    } finally {
      containment.lift();
      unmute();
      progress.end();
    }
  }
}
