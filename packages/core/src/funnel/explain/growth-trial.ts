import { type IdWindow, markObjectIds, pauseMarking } from '@leaktight/heap';
import type { Candidate } from '../../replay/candidate.ts';
import { bytesInUse, exceeds } from '../../replay/memory-guard.ts';
import { type ReplaySession, replayOnce, replayPass } from '../../replay/replay-pass.ts';
import type { Inquiry } from '../inquiry.ts';
import { CONFIRM, EXPLAIN, SOAK } from '../limits.ts';
import { CollectionWatch } from '../measure/collection-watch.ts';
import { candidatesOf, memoryPerRun, type Suspect } from '../suspect.ts';
import { turnsAtRisk } from './trial-cost.ts';

/** A suspect's runs before a snapshot. It grows a holder if what it made `early` is still held and it added more `late`. */
export interface Trial {
  suspect: Suspect;
  early: IdWindow;
  late: IdWindow;
  isSoaked: boolean;
  /** Followed the late runs. */
  watch: CollectionWatch;
}

const isCostly = (suspect: Suspect): boolean =>
  suspect.candidate.durationMs > EXPLAIN.slowRunMs || memoryPerRun(suspect) > CONFIRM.unmistakableBytes;

function windowRuns(suspect: Suspect): number {
  const savesTurns = suspect.isSteady && (suspect.candidate.turns ?? 0) > 0;
  return isCostly(suspect) || savesTurns ? EXPLAIN.shortWindowRuns : EXPLAIN.windowRuns;
}

function endTicksIfCostly(members: Candidate[], runs: number): void {
  const turns = members.map(turnsAtRisk);
  const isSlow = Math.max(...turns) * bytesInUse() > EXPLAIN.mostWalkedBytes;
  if (isSlow || runs * turns.reduce((sum, each) => sum + each, 0) > EXPLAIN.affordableTurns) pauseMarking();
}

async function runWindow(
  session: ReplaySession,
  members: Candidate[],
  runs: number,
  after: number,
  watch?: CollectionWatch,
): Promise<IdWindow> {
  endTicksIfCostly(members, runs);
  for (const candidate of members) for (let run = 0; run < runs; run++) await replayOnce(session, candidate, watch);
  return { after, upTo: markObjectIds(), runs };
}

/** A chain has no size to follow, so a cap on one shows only when the early links are gone. */
async function soak(session: ReplaySession, candidate: Candidate, memoryLimit: number): Promise<boolean> {
  endTicksIfCostly([candidate], SOAK.runs);
  for (let run = 0; run < SOAK.runs; run++) {
    if (candidate.unchecked !== undefined || exceeds(memoryLimit)) return false;
    await replayOnce(session, candidate);
  }
  return true;
}

/** Runs the suspects between marks in V8's object ids, so that one snapshot can tell whose each object is. */
export async function runTrials(inquiry: Inquiry, suspects: Suspect[]): Promise<Trial[]> {
  const session = { ...inquiry.session, sparingTurns: true, lenient: true };
  const trials: Trial[] = [];
  let soakMs = 2 * SOAK.optionalMs;
  await replayPass(session, candidatesOf(suspects), async (neighbours) => {
    const here = suspects.filter(({ candidate }) => neighbours.includes(candidate));
    // Whatever the reopened suite sets up on first use must not fall in a window.
    for (const suspect of here) if (!isCostly(suspect)) await replayOnce(session, suspect.candidate);
    const started: Omit<Trial, 'late' | 'watch'>[] = [];
    let mark = markObjectIds();
    for (const suspect of here) {
      const early = await runWindow(session, [suspect.candidate], windowRuns(suspect), mark);
      started.push({ suspect, early, isSoaked: false });
      mark = early.upTo;
    }
    for (const trial of started) {
      const { candidate, isProved } = trial.suspect;
      const ms = SOAK.runs * candidate.durationMs;
      if (isProved || ms > soakMs || !inquiry.canAffordSoak(candidate, SOAK.runs)) continue;
      soakMs -= ms;
      trial.isSoaked = await soak(session, candidate, inquiry.memoryLimit);
    }
    const lateRuns = here.some(isCostly) ? EXPLAIN.shortWindowRuns : Math.max(...here.map(windowRuns));
    const watch = new CollectionWatch(session);
    try {
      const takesCensus = here.some(({ census, grownCollections }) => census && grownCollections.length > 0);
      if (takesCensus) watch.takeCensus();
      const after = takesCensus || started.some(({ isSoaked }) => isSoaked) ? markObjectIds() : mark;
      const late = await runWindow(session, neighbours, lateRuns, after, watch);
      trials.push(...started.map((trial) => ({ ...trial, late, watch })));
    } finally {
      watch.passEnded();
      watch.release();
    }
  });
  return trials.filter(({ suspect }) => suspect.candidate.unchecked === undefined);
}
