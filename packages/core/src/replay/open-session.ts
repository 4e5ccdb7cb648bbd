import { nextMacrotask } from '@leaktight/heap';
import { muteReports, showProgress } from '@leaktight/platform';
import { suspendNodeCoverage } from '../coverage/node-counts.ts';
import { Containment, type Muted } from './containment.ts';
import { markLibraryRecords } from './library-records.ts';
import type { ReplaySession } from './replay-session.ts';

type SessionParts = Omit<ReplaySession, 'containment' | 'progress' | 'dropLibraryRecords'>;

/** Gives `work` a session on which replays can do no harm, and clears it afterwards. */
export async function withReplaySession<Result>(
  { label, mute }: { label: string; mute: Muted },
  parts: SessionParts,
  work: (session: ReplaySession) => Promise<Result>,
): Promise<Result> {
  const resumeCoverage = suspendNodeCoverage();
  await parts.guard?.begin();
  const progress = showProgress(label);
  const unmute = muteReports();
  const containment = new Containment(parts.realm, mute);
  try {
    return await work({ ...parts, containment, progress, dropLibraryRecords: markLibraryRecords() });
  } finally {
    try {
      await parts.guard?.windDown();
      parts.resources.releaseReplayLeftovers();
      // Closing a leftover can raise an error event, which must still be caught.
      await nextMacrotask();
      await nextMacrotask();
    } finally {
      await parts.guard?.lift();
      containment.lift();
      unmute();
      progress.end();
      resumeCoverage();
    }
  }
}
