import { runFunnel } from '../funnel/funnel.ts';
import type { HeapLeaks } from '../funnel/heap-leak.ts';
import { currentOptions } from '../options/current.ts';
import type { Candidate } from '../replay/candidate.ts';
import type { ReplaySession } from '../replay/replay-pass.ts';
import type { RunningFile } from '../running/running-file.ts';
import type { FileOutcome } from './file-outcome.ts';

/** Puts the passed tests of one file through the funnel. */
export function checkHeap(
  session: ReplaySession,
  candidates: Candidate[],
  file: RunningFile,
  outcome: FileOutcome,
): Promise<HeapLeaks> {
  const options = currentOptions();
  const settings = {
    ...options,
    alwaysCensus: false,
    testFile: file.path,
    snapshotPath: () => (options.keepSnapshots ? outcome.openRecord().snapshotPath() : undefined),
  };
  return runFunnel(session, candidates, settings);
}
