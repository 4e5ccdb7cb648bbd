import { getHeapStatistics } from 'node:v8';
import { formatBytes } from '@leaktight/report';
import { now } from '@leaktight/resources';
import type { TestNode } from '../file/host.ts';
import type { Candidate } from './candidate.ts';
import { explain, type HeapLeak } from './explain.ts';
import { explainBySamples } from './explain-by-samples.ts';
import { MEGABYTE } from './memory-guard.ts';
import { type ReplayStage, replayable } from './replay-pass.ts';
import { bytesPerRun, memoryPerRun, type Suspect, sampledRounds } from './sampled-rounds.ts';
import { intervalFor } from './sampling-interval.ts';
import { traceReplay } from './trace.ts';

export interface FunnelSettings {
  confirmMs: number;
  maxSnapshotMb: number;
  /** Otherwise sizes are watched only for tests too heavy for the sampler to see every allocation. */
  alwaysWatchSizes: boolean;
  /** Where to keep the snapshot, if one is taken. */
  snapshotPath(): string | undefined;
}

const SCREEN_ROUNDS = 2;
const CONFIRM_ROUNDS = 5;
/** Compiler noise is never this large, and more rounds of such a leak would fill the heap. */
const UNMISTAKABLE_LEAK = 16 * MEGABYTE;

/** Screens, confirms and explains. Candidates that could not be replayed are left with a reason in `unchecked`. */
export async function runFunnel(
  stage: ReplayStage,
  candidates: Candidate[],
  settings: FunnelSettings,
): Promise<Map<Candidate, HeapLeak[]>> {
  const screened = await narrow(stage, 'screen', candidates, SCREEN_ROUNDS, settings);
  const large = screened.suspects.filter(isUnmistakable);
  const doubtful = candidates.filter(
    (candidate) =>
      !large.some((suspect) => suspect.candidate === candidate) &&
      (screened.leftResources.has(candidate.test) || screened.suspects.some((s) => s.candidate === candidate)),
  );
  const confirmed = await narrow(stage, 'confirm', doubtful, CONFIRM_ROUNDS, settings);
  const position = (suspect: Suspect): number => candidates.indexOf(suspect.candidate);
  const suspects = [...large, ...confirmed.suspects].sort((a, b) => position(a) - position(b));
  if (suspects.length === 0) return new Map();
  const start = now();
  const leaks = await explainAll(stage, suspects, settings);
  traceReplay('explain: %d suspects in %d ms', suspects.length, Math.round(now() - start));
  return leaks;
}

function isUnmistakable(suspect: Suspect): boolean {
  return memoryPerRun(suspect) > UNMISTAKABLE_LEAK;
}

/** One pass for each sampling interval that the candidates' weights call for. */
async function narrow(
  stage: ReplayStage,
  step: string,
  candidates: Candidate[],
  rounds: number,
  { alwaysWatchSizes }: FunnelSettings,
): Promise<{ suspects: Suspect[]; leftResources: Set<TestNode> }> {
  const found = { suspects: [] as Suspect[], leftResources: new Set<TestNode>() };
  const intervals = new Map(replayable(candidates).map((candidate) => [candidate, intervalFor(candidate.weight)]));
  for (const interval of new Set(intervals.values())) {
    const members = candidates.filter((candidate) => intervals.get(candidate) === interval);
    const start = now();
    const { suspects, leftResources } = await sampledRounds(stage, members, {
      rounds,
      interval,
      watchSizes: alwaysWatchSizes || interval > 1,
    });
    traceReplay(
      '%s: %d tests, %d rounds at interval %d, in %d ms',
      step,
      members.length,
      rounds,
      interval,
      Math.round(now() - start),
    );
    for (const { candidate, samples } of suspects) {
      traceReplay(
        '%s: "%s" left something in every round, from %s',
        step,
        candidate.test.name,
        samples[0]?.site ?? 'a growing collection',
      );
    }
    found.suspects.push(...suspects);
    for (const test of leftResources) found.leftResources.add(test);
  }
  return found;
}

async function explainAll(
  stage: ReplayStage,
  suspects: Suspect[],
  settings: FunnelSettings,
): Promise<Map<Candidate, HeapLeak[]>> {
  // The runs before the snapshot add to the heap too.
  const expected = suspects.reduce((bytes, suspect) => bytes + 4 * bytesPerRun(suspect), 0);
  const heapBytes = getHeapStatistics().used_heap_size + expected;
  if (heapBytes <= settings.maxSnapshotMb * MEGABYTE) return explain(stage, suspects, settings);
  const why = `a heap of ${formatBytes(heapBytes)} is too large to snapshot (see the maxSnapshotMb option)`;
  const leaks = new Map<Candidate, HeapLeak[]>();
  for (const suspect of suspects) {
    const budgetMs = settings.confirmMs / suspects.length;
    leaks.set(suspect.candidate, await explainBySamples(stage, suspect, { budgetMs, why }));
  }
  return leaks;
}
