import { getHeapStatistics } from 'node:v8';
import { formatBytes } from '@leaktight/report';
import { now } from '@leaktight/resources';
import type { Candidate } from './candidate.ts';
import { explainBySamples } from './explain-by-samples.ts';
import { explainMany } from './explain-many.ts';
import { findSuspects } from './find-suspects.ts';
import type { HeapLeaks } from './heap-leak.ts';
import { MEGABYTE } from './memory-guard.ts';
import type { ReplayStage } from './replay-pass.ts';
import { bytesPerRun, type Suspect } from './suspect.ts';
import { traceReplay } from './trace.ts';

export interface FunnelSettings {
  confirmMs: number;
  maxSnapshotMb: number;
  /** Otherwise a census is taken only where watching a test's calls would cost more. */
  alwaysCensus: boolean;
  /** The portable path of the test file, when whole tests are replayed. */
  testFile?: string;
  /** Where to keep the snapshot, if one is taken. */
  snapshotPath(): string | undefined;
}

/** Screens, confirms and explains. Candidates that could not be replayed are left with a reason in `unchecked`. */
export async function runFunnel(
  stage: ReplayStage,
  candidates: Candidate[],
  settings: FunnelSettings,
): Promise<HeapLeaks> {
  const suspects = await findSuspects(stage, candidates, settings.alwaysCensus);
  if (suspects.length === 0) return new Map();
  const start = now();
  const leaks = await explainAll(stage, suspects, settings);
  traceReplay('explain: %d suspects in %d ms', suspects.length, Math.round(now() - start));
  return leaks;
}

async function explainAll(stage: ReplayStage, suspects: Suspect[], settings: FunnelSettings): Promise<HeapLeaks> {
  // The runs before the snapshot add to the heap too.
  const expected = suspects.reduce((bytes, suspect) => bytes + 4 * bytesPerRun(suspect), 0);
  const heapBytes = getHeapStatistics().used_heap_size + expected;
  if (heapBytes <= settings.maxSnapshotMb * MEGABYTE) return explainMany(stage, suspects, settings);
  const why = `a heap of ${formatBytes(heapBytes)} is too large to snapshot (see the maxSnapshotMb option)`;
  const leaks: HeapLeaks = new Map();
  for (const suspect of suspects) {
    const budgetMs = settings.confirmMs / suspects.length;
    leaks.set(suspect.candidate, await explainBySamples(stage, suspect, { budgetMs, why }));
  }
  return leaks;
}
