import { RUNS_TO_PROVE } from '../../ledger/replays.ts';
import type { Candidate } from '../../replay/candidate.ts';
import { repeat } from '../../replay/repeat.ts';
import { type ReplaySession, replayable } from '../../replay/replay-pass.ts';
import type { HeapLeaks } from '../heap-leak.ts';
import type { FunnelSettings } from '../settings.ts';
import { findWasmLeaks } from './wasm-leaks.ts';

/**
 * Gives more runs to the tests that left a resource, or took WebAssembly memory, in each run of the screen.
 * The ledger keeps the verdicts on resources. Leaks of WebAssembly memory are added to `leaks`.
 */
export async function checkResources(
  session: ReplaySession,
  candidates: Candidate[],
  leaks: HeapLeaks,
  { confirmMs, file }: FunnelSettings,
): Promise<void> {
  const { resources } = session;
  const isExcused = ({ test }: Candidate): boolean => {
    const outcomes = resources.repeatedBy(test).map((leak) => file?.outcomeOf(test, leak));
    return outcomes.length > 0 && outcomes.every((outcome) => outcome === 'excused');
  };
  // A site that one test has proved needs no more runs in the others, so the quickest goes first.
  for (const candidate of replayable(candidates).sort((a, b) => a.durationMs - b.durationMs)) {
    if (!resources.needsProof(candidate.test) || isExcused(candidate)) continue;
    await repeat(session, candidate, RUNS_TO_PROVE);
    await resources.passEnded();
    if (candidate.wasTooSlow) resources.abandonReplaysOf(candidate.test);
  }
  // An object in the heap that stands for the memory is the better account of it.
  const growing = replayable(candidates).filter(
    (one) => resources.wasmGrowthPerRun(one.test) && !leaks.get(one)?.length,
  );
  for (const candidate of growing) {
    const bytesPerRun = resources.wasmGrowthPerRun(candidate.test);
    const observations = await findWasmLeaks(session, candidate, bytesPerRun, confirmMs / growing.length);
    leaks.set(
      candidate,
      observations.map((observation) => ({ observation, holder: 'user' })),
    );
  }
}
