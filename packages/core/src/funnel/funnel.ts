import { getHeapStatistics } from 'node:v8';
import { formatBytes } from '@leaktight/model';
import { now } from '@leaktight/resources';
import type { Candidate } from '../replay/candidate.ts';
import { MEGABYTE } from '../replay/memory-guard.ts';
import type { ReplaySession } from '../replay/replay-pass.ts';
import { findSuspects } from './confirm/find-suspects.ts';
import { explainBySamples } from './explain/explain-by-samples.ts';
import { explainMany } from './explain/explain-many.ts';
import type { HeapLeaks } from './heap-leak.ts';
import type { FunnelSettings } from './settings.ts';
import { bytesPerRun, type Suspect } from './suspect.ts';
import { traceReplay } from './trace.ts';

/** Screens, confirms and explains. Candidates that could not be replayed are left with a reason in `unchecked`. */
export async function runFunnel(
  session: ReplaySession,
  candidates: Candidate[],
  settings: FunnelSettings,
): Promise<HeapLeaks> {
  const suspects = await findSuspects(session, candidates, settings.alwaysCensus);
  if (suspects.length === 0) return new Map();
  const start = now();
  const leaks = await explainAll(session, suspects, settings);
  traceReplay('explain: %d suspects in %d ms', suspects.length, Math.round(now() - start));
  return leaks;
}

async function explainAll(session: ReplaySession, suspects: Suspect[], settings: FunnelSettings): Promise<HeapLeaks> {
  // The runs before the snapshot add to the heap too.
  const expected = suspects.reduce((bytes, suspect) => bytes + 4 * bytesPerRun(suspect), 0);
  const heapBytes = getHeapStatistics().used_heap_size + expected;
  if (heapBytes <= settings.maxSnapshotMb * MEGABYTE) return explainMany(session, suspects, settings);
  const why = `a heap of ${formatBytes(heapBytes)} is too large to snapshot (see the maxSnapshotMb option)`;
  const leaks: HeapLeaks = new Map();
  for (const suspect of suspects) {
    const budgetMs = settings.confirmMs / suspects.length;
    leaks.set(suspect.candidate, await explainBySamples(session, suspect, { budgetMs, why }));
  }
  return leaks;
}
