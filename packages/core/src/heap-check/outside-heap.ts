import type { Observation } from '@leaktight/model';
import { RUNS_TO_PROVE } from '../ledger/replays.ts';
import { findWasmLeaks } from '../probes/wasm-leaks.ts';
import { type Candidate, replayable } from '../replay/candidate.ts';
import type { Scheduler } from '../replay/scheduler.ts';
import type { CheckSettings } from './settings.ts';

/** Gives more runs to the tests that left a resource in each run of the screen. The ledger keeps the verdicts. */
export async function repeatForResources(
  scheduler: Scheduler,
  candidates: Candidate[],
  { file }: CheckSettings,
): Promise<void> {
  const { resources } = scheduler.session;
  const isExcused = ({ test }: Candidate): boolean => {
    const outcomes = resources.repeatedBy(test).map((leak) => file?.outcomeOf(test, leak));
    return outcomes.length > 0 && outcomes.every((outcome) => outcome === 'excused');
  };
  // A site that one test has proved needs no more runs in the others, so the quickest goes first.
  for (const candidate of replayable(candidates).sort((a, b) => a.durationMs - b.durationMs)) {
    if (!resources.needsProof(candidate.test) || isExcused(candidate)) continue;
    await scheduler.repeat(candidate, RUNS_TO_PROVE);
    await resources.passEnded();
    if (candidate.stopped?.cause === 'too-slow') resources.abandonReplaysOf(candidate.test);
  }
}

/** The same for the tests that took WebAssembly memory in each run. */
export async function repeatForWasm(
  scheduler: Scheduler,
  candidates: Candidate[],
  { confirmMs }: CheckSettings,
): Promise<Map<Candidate, Observation[]>> {
  const { resources } = scheduler.session;
  const growing = replayable(candidates).filter(({ test }) => resources.wasmGrowthPerRun(test));
  const leaks = new Map<Candidate, Observation[]>();
  for (const candidate of growing) {
    const bytesPerRun = resources.wasmGrowthPerRun(candidate.test);
    leaks.set(candidate, await findWasmLeaks(scheduler, candidate, bytesPerRun, confirmMs / growing.length));
  }
  return leaks;
}
