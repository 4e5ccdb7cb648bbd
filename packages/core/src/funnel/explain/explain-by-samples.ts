import { resolveFrames } from '@leaktight/platform';
import { untracked } from '@leaktight/resources';
import { projectRoot } from '../../options/current.ts';
import type { ReplaySession } from '../../replay/replay-pass.ts';
import type { HeapLeak } from '../heap-leak.ts';
import { EXPLAIN, SOAK } from '../limits.ts';
import { sampledRounds } from '../measure/sampled-rounds.ts';
import { memoryPerRun, type Suspect } from '../suspect.ts';

/** The verdict without a snapshot: the sampler alone shows whether the first runs' objects outlive many more. */
export async function explainBySamples(
  session: ReplaySession,
  suspect: Suspect,
  { budgetMs, why }: { budgetMs: number; why: string },
): Promise<HeapLeak[]> {
  const { candidate, interval } = suspect;
  const affordable = Math.min(
    SOAK.runs,
    Math.floor(budgetMs / (candidate.durationMs * EXPLAIN.sampledSlowdown)),
    Math.floor(SOAK.memoryBytes / memoryPerRun(suspect)),
  );
  const plan = { rounds: affordable, interval, earlier: [suspect], thorough: true };
  const [confirmed] =
    affordable > suspect.rounds.length ? (await sampledRounds(session, [candidate], plan)).suspects : [suspect];
  const samples = confirmed?.rounds[0];
  if (!confirmed || !samples) return [];
  const runs = confirmed.rounds.length;
  const largest = samples.reduce((a, b) => (b.size > a.size ? b : a));
  const observation = {
    kind: 'heap' as const,
    evidence: 'every-run' as const,
    className: 'allocation',
    count: confirmed.rounds.at(-1)?.length ?? 1,
    bytes: Math.round(memoryPerRun(confirmed)),
    runs: { grew: runs, total: runs },
    stack: untracked(() => resolveFrames(largest.frames(), projectRoot())),
    fix: 'find what keeps the objects made here, and release them in teardown',
    sampleInterval: interval,
    notes: [`no type, preview or holder, because ${why}`],
  };
  return [{ holder: 'user', observation }];
}
