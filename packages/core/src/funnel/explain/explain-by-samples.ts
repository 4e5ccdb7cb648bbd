import { collectThoroughly } from '@leaktight/heap';
import type { Observation } from '@leaktight/model';
import { projectRoot } from '@leaktight/options';
import { resolveFrames } from '@leaktight/platform';
import { untracked } from '@leaktight/resources';
import { externalBytesInUse } from '../../replay/memory-guard.ts';
import { repeat } from '../../replay/repeat.ts';
import type { ReplaySession } from '../../replay/replay-pass.ts';
import { settle } from '../../replay/settle.ts';
import type { HeapLeak } from '../heap-leak.ts';
import { EXPLAIN, SOAK } from '../limits.ts';
import { sampledRounds } from '../measure/sampled-rounds.ts';
import { bytesPerRun, memoryPerRun, type Suspect } from '../suspect.ts';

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
  const observation =
    confirmed && (await describeSamples(session, confirmed, `no type, preview or holder, because ${why}`));
  return observation ? [{ holder: 'user', observation }] : [];
}

/** A pass's figure for buffers is that of all its runs, so the suspect gets one run by itself. */
async function bufferBytesPerRun(session: ReplaySession, { candidate, externalBytes }: Suspect): Promise<number> {
  if (externalBytes === 0) return 0;
  const liveBytes = async (): Promise<number> => {
    await settle(session, true);
    // V8 frees buffers beside the program, and has counted them off only when the next collection starts.
    await collectThoroughly();
    return externalBytesInUse();
  };
  const before = await liveBytes();
  await repeat({ ...session, lenient: true }, candidate, 1);
  await session.resources.passEnded();
  return Math.max(0, (await liveBytes()) - before);
}

export async function describeSamples(
  session: ReplaySession,
  suspect: Suspect,
  note: string,
): Promise<Observation | undefined> {
  const { rounds, interval } = suspect;
  const [samples = []] = rounds;
  if (samples.length === 0) return undefined;
  const largest = samples.reduce((a, b) => (b.size > a.size ? b : a));
  return {
    kind: 'heap',
    evidence: 'every-run',
    className: 'allocation',
    count: rounds.at(-1)?.length ?? 1,
    bytes: Math.round(bytesPerRun(suspect) + (await bufferBytesPerRun(session, suspect))),
    runs: { grew: rounds.filter(({ length }) => length > 0).length, total: rounds.length },
    stack: untracked(() => resolveFrames(largest.frames(), projectRoot())),
    fix: 'find what keeps the objects made here, and release them in teardown',
    sampleInterval: interval,
    notes: [note],
  };
}
