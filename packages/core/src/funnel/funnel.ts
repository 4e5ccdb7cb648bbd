import { stopInlining } from '@leaktight/heap';
import type { Candidate } from '../replay/candidate.ts';
import { type ReplaySession, replayable } from '../replay/replay-pass.ts';
import { confirm } from './confirm/confirm.ts';
import { explainAll } from './explain/explain-many.ts';
import type { HeapLeaks } from './heap-leak.ts';
import { Inquiry } from './inquiry.ts';
import { Casebook } from './keepers/casebook.ts';
import { failingIn, leaksIn, toDescribe } from './keepers/conclusions.ts';
import { judgeKeepers } from './keepers/judge-keepers.ts';
import { judgeKnownStores } from './keepers/judge-stores.ts';
import { settledGrowth } from './keepers/settled.ts';
import type { Keeper } from './measure/keeper.ts';
import { checkResources } from './outside-heap/check-resources.ts';
import { screen } from './screen/screen.ts';
import type { FunnelSettings } from './settings.ts';
import { traceReplay } from './trace.ts';

/**
 * Finds the tests that leak memory. Each step costs more than the last, and gets only what that left open:
 *
 * - screen: two runs show which holders grow, by which statement, and whether anything else is left.
 * - keepers: the statement says whose the growth is. Unless its cause is known, `prove` tries its limit and expiry.
 * - confirm: more sampled runs tell what else was left from V8's own learning.
 * - explain: one snapshot describes each new cause, and finds the holders that no statement gave away.
 * - outside the heap: more runs tell a resource or WebAssembly memory left in each run from a pool that is filling.
 *
 * Candidates that could not be replayed are left with a reason in `unchecked`.
 */
export async function runFunnel(
  session: ReplaySession,
  candidates: Candidate[],
  settings: FunnelSettings,
): Promise<HeapLeaks> {
  const inquiry = new Inquiry(session, settings);
  const casebook = new Casebook(inquiry);
  const settled = settledGrowth(inquiry, casebook);
  // A test that leaves handles fails anyway, and its heap is judged once they are closed.
  const isOpen = (candidate: Candidate): boolean => !session.resources.leavesHandles(candidate.test);
  const inOrder = (a: Candidate, b: Candidate): number => candidates.indexOf(a) - candidates.indexOf(b);
  const judge = (keepers: [Candidate, Keeper[]][]): Promise<void> =>
    judgeKeepers(
      inquiry,
      casebook,
      keepers.filter(([candidate]) => isOpen(candidate)).sort(([a], [b]) => inOrder(a, b)),
    );
  // V8 would inline a repeated test into its caller, and the test's leak would then look like the runner's own.
  const resumeInlining = session.tunesEngine ? stopInlining() : undefined;
  try {
    const groups = await screen(inquiry, replayable(candidates), settled);
    const screened = groups.flatMap(({ suspects }) => suspects).sort((a, b) => inOrder(a.candidate, b.candidate));
    inquiry.noteLeftovers(screened);
    await judge(groups.flatMap(({ keepers }) => [...keepers]));
    const failingByCalls = failingIn(inquiry, casebook);
    await judgeKnownStores(
      inquiry,
      casebook,
      screened.filter(({ candidate }) => isOpen(candidate) && !failingByCalls.has(candidate)),
    );
    inquiry.scripts.close();
    const foundLate: [Candidate, Keeper[]][] = [];
    const onKeepers = (keepers: Map<Candidate, Keeper[]>): void => {
      for (const [candidate, own] of keepers)
        if (own.some(({ runs }) => runs.grew >= 2))
          foundLate.push([candidate, own.filter(({ runs }) => runs.grew >= 2)]);
    };
    const confirmed = await confirm(session, groups, { failing: failingIn(inquiry, casebook), settled, onKeepers });
    await judge(foundLate);
    const suspects = toDescribe(inquiry, casebook, { screened, confirmed }).sort((a, b) =>
      inOrder(a.candidate, b.candidate),
    );
    const bySamples = await explainAll(inquiry, casebook, suspects);
    const leaks = leaksIn(casebook, bySamples);
    await checkResources(session, candidates, leaks, settings);
    return leaks;
  } finally {
    resumeInlining?.();
    inquiry.scripts.close();
    const replays = candidates.reduce((sum, { runs = 0 }) => sum + runs, 0);
    traceReplay('in all: %d replays of %d tests', replays, candidates.length);
  }
}
