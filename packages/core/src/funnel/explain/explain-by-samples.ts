import type { Observation } from '@leaktight/model';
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
  const observation = confirmed && describeSamples(confirmed, `no type, preview or holder, because ${why}`);
  return observation ? [{ holder: 'user', observation }] : [];
}

export function describeSamples(suspect: Suspect, note: string): Observation | undefined {
  const { rounds, interval } = suspect;
  const [samples = []] = rounds;
  if (samples.length === 0) return undefined;
  const largest = samples.reduce((a, b) => (b.size > a.size ? b : a));
  return {
    kind: 'heap',
    evidence: 'every-run',
    className: 'allocation',
    count: rounds.at(-1)?.length ?? 1,
    bytes: Math.round(memoryPerRun(suspect)),
    runs: { grew: rounds.filter(({ length }) => length > 0).length, total: rounds.length },
    stack: untracked(() => resolveFrames(largest.frames(), projectRoot())),
    fix: 'find what keeps the objects made here, and release them in teardown',
    sampleInterval: interval,
    notes: [note],
  };
}
