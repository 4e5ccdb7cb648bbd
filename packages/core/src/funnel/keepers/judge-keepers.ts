import { type Collection, sizeOf } from '@leaktight/heap';
import { statementOf } from '../../keeping/keeping-stack.ts';
import type { Candidate } from '../../replay/candidate.ts';
import { type ReplaySession, replayable, replayOnce, replayPass } from '../../replay/replay-pass.ts';
import type { Inquiry } from '../inquiry.ts';
import { KEEPERS } from '../limits.ts';
import { CollectionWatch } from '../measure/collection-watch.ts';
import type { Keeper } from '../measure/keeper.ts';
import { GrowthLog } from '../prove/growth-log.ts';
import type { Proof } from '../prove/holder-trial.ts';
import { proofOfDropout, prove } from '../prove/prove.ts';
import type { Casebook } from './casebook.ts';
import { type Examined, isOnlyWarned } from './kept.ts';

const ONLY_IN_REPLAYS: Proof = { outcome: 'harmless', why: 'its real run added nothing there', ofHolder: false };

/** Gives a verdict on each keeper that sampled rounds found. One whose cause is known takes no further run. */
export async function judgeKeepers(
  inquiry: Inquiry,
  casebook: Casebook,
  found: [Candidate, Keeper[]][],
): Promise<void> {
  const open = new Map(
    found.map(([candidate, keepers]) => [candidate, keepers.filter((one) => !casebook.has(candidate, one))]),
  );
  const stillOpen = (candidate: Candidate): Keeper[] => {
    // Reading code is not worth it for what grew only once.
    const isWorthReading = ({ runs }: Keeper): boolean => runs.grew >= 2 || candidate.hung === true;
    const rest = (open.get(candidate) ?? []).filter(
      (one) => !(isWorthReading(one) && settleAtOnce(casebook, casebook.examine(candidate, one))),
    );
    open.set(candidate, rest);
    return rest;
  };
  const candidates = replayable([...open.keys()].filter((candidate) => stillOpen(candidate).length > 0));
  if (candidates.length === 0) return;
  const session = { ...inquiry.session, lenient: true };
  await replayPass(session, candidates, async (neighbours) => {
    for (const candidate of neighbours) {
      if (stillOpen(candidate).length > 0)
        await watchAndProve(inquiry, session, casebook, candidate, stillOpen(candidate));
    }
  });
  await session.resources.passEnded();
}

function settleAtOnce(casebook: Casebook, examined: Examined): boolean {
  const { candidate, keeper, code } = examined;
  let proof: Proof | undefined;
  if (candidate.unchecked !== undefined)
    proof = proofOfDropout({ candidate, code, log: runsBeforeDropout(keeper, candidate) });
  else if (
    !keeper.wasEmpty ||
    isOnlyWarned(keeper) ||
    casebook.outcomeOf({ ...examined, proof: { outcome: 'leak' } }) === 'excused'
  )
    proof = casebook.knownProof(examined);
  if (proof) casebook.add(examined, proof);
  return proof !== undefined;
}

/** The run that did not pass is no evidence either way. */
function runsBeforeDropout(keeper: Keeper, { hung }: Candidate): Keeper['runs'] {
  const total = hung ? Math.max(keeper.runs.grew, keeper.runs.total - 1) : keeper.runs.total;
  keeper.runs = { grew: keeper.runs.grew, total };
  return keeper.runs;
}

/** The suite was opened anew, and may have made new holders. They are known by the statements that the screen saw. */
async function watchAgain(session: ReplaySession, candidate: Candidate, statements: Set<string>): Promise<Keeper[]> {
  const watch = new CollectionWatch(session);
  let keepers: Keeper[] = [];
  try {
    for (
      let run = 0;
      run < KEEPERS.watchRuns && (run < 2 || keepers.length > 0) && candidate.unchecked === undefined;
      run++
    ) {
      await replayOnce(session, candidate, watch);
      keepers = watch.keepersOf(candidate).filter(({ frames }) => statements.has(statementOf(frames)));
    }
  } finally {
    watch.release();
  }
  return keepers.filter(({ runs }) => runs.grew >= 2 || candidate.hung);
}

async function watchAndProve(
  inquiry: Inquiry,
  session: ReplaySession,
  casebook: Casebook,
  candidate: Candidate,
  screened: Keeper[],
): Promise<void> {
  const keepers = await watchAgain(session, candidate, new Set(screened.map(({ frames }) => statementOf(frames))));
  // A pool can run dry with the first of these runs, and then the screen's evidence is all there is.
  if (keepers.length === 0 && candidate.hung)
    for (const keeper of screened) settleAtOnce(casebook, casebook.examine(candidate, keeper));
  const holders = keepers.map(({ holder }) => holder.deref() as Collection);
  const logs = keepers.map((keeper, index) => new GrowthLog(() => sizeOf(holders[index] as Collection), keeper));
  const droppedOut = candidate.unchecked !== undefined;
  for (const [index, keeper] of keepers.entries()) {
    const examined = casebook.examine(candidate, keeper);
    const [log, holder] = [logs[index] as GrowthLog, holders[index]];
    const wasEmpty = screened.some((one) => one.wasEmpty && one.holder.deref() === holder);
    if (droppedOut) settleAtOnce(casebook, examined);
    else if (wasEmpty && !keeper.wasEmpty && log.grew === log.total) casebook.add(examined, ONLY_IN_REPLAYS);
    else {
      const soak = isOnlyWarned(keeper) || casebook.isProved(examined.cause) ? 'if-required' : 'if-quick';
      const trial = { ...examined, inquiry, session, holder: () => holder, log, logs, isMeasured: true, soak } as const;
      const proof = casebook.knownProof(examined) ?? (await prove(trial));
      casebook.add({ ...examined, keeper: { ...keeper, runs: { grew: log.grew, total: log.total } } }, proof);
    }
  }
}
