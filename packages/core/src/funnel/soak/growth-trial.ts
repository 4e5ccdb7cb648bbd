import { type IdWindow, markObjectIds, pauseMarking } from '@leaktight/heap';
import type { Candidate } from '../../replay/candidate.ts';
import { bytesInUse, MEGABYTE } from '../../replay/memory-guard.ts';
import { type ReplaySession, replayOnce, replayPass } from '../../replay/replay-pass.ts';
import { SizeWatchWithSites } from '../measure/addition-sites.ts';
import { candidatesOf, memoryPerRun, type Suspect } from '../suspect.ts';
import { FULL_RUNS, Soak } from './soak.ts';

/** A suspect's many runs. Its growth is a leak if what it made `early` is still held and it added more `late`. */
export interface Trial {
  suspect: Suspect;
  early: IdWindow;
  late: IdWindow;
  /** From the start of `early` to the end of `late`. */
  runs: number;
  /** Followed the late runs, if the suspect was seen to grow a collection. */
  sizes: SizeWatchWithSites | undefined;
}

const SLOW_RUN_MS = 500;
const LARGE_LEAK = 16 * MEGABYTE;

function windowRuns(suspect: Suspect): number {
  return suspect.candidate.durationMs > SLOW_RUN_MS || memoryPerRun(suspect) > LARGE_LEAK ? 2 : 5;
}

/** After a mark, V8 walks the heap on nearly every turn of the event loop. Ending that costs about as many walks. */
const AFFORDABLE_TURNS = 25;
/** Walking this much heap in one run would bring the test near its timeout. */
const MOST_WALKED_A_RUN = 256 * MEGABYTE;

function endTicksIfCostly(members: Candidate[], runs: number): void {
  const turns = members.map((member) => member.turns ?? 0);
  const isSlow = Math.max(...turns) * bytesInUse() > MOST_WALKED_A_RUN;
  if (isSlow || runs * turns.reduce((sum, each) => sum + each, 0) > AFFORDABLE_TURNS) pauseMarking();
}

async function runWindow(
  session: ReplaySession,
  members: Candidate[],
  runs: number,
  after: number,
  sizes?: SizeWatchWithSites,
): Promise<IdWindow> {
  endTicksIfCostly(members, runs);
  for (const candidate of members) for (let run = 0; run < runs; run++) await replayOnce(session, candidate, sizes);
  return { after, upTo: markObjectIds(), runs };
}

/** Runs the suspects between marks in V8's object ids, so that one snapshot can tell whose each object is. */
export async function runTrials(base: ReplaySession, suspects: Suspect[], budgetMs: number): Promise<Trial[]> {
  const session = { ...base, sparingTurns: true, lenient: true };
  const soak = new Soak(budgetMs, suspects.length);
  const trials: Trial[] = [];
  const candidates = candidatesOf(suspects);
  await replayPass(session, candidates, async (neighbours) => {
    const here = suspects.filter(({ candidate }) => neighbours.includes(candidate));
    // Whatever the reopened suite sets up on first use must not fall in a window.
    for (const suspect of here) if (windowRuns(suspect) > 2) await replayOnce(session, suspect.candidate);
    const started: Omit<Trial, 'late' | 'sizes'>[] = [];
    let mark = markObjectIds();
    for (const suspect of here) {
      const early = await runWindow(session, [suspect.candidate], windowRuns(suspect), mark);
      started.push({ suspect, early, runs: early.runs });
      mark = early.upTo;
    }
    endTicksIfCostly(neighbours, FULL_RUNS);
    for (const trial of started) trial.runs += await soak.run(session, trial.suspect.candidate);
    const grewCollections = here.some((suspect) => suspect.grownCollections.length > 0);
    const sizes = grewCollections ? new SizeWatchWithSites(session) : undefined;
    sizes?.passStarts();
    try {
      const late = await runWindow(session, neighbours, Math.min(...here.map(windowRuns)), markObjectIds(), sizes);
      trials.push(...started.map((trial) => ({ ...trial, late, sizes, runs: trial.runs + late.runs })));
    } finally {
      sizes?.passEnded();
    }
  });
  return trials.filter(({ suspect }) => suspect.candidate.unchecked === undefined);
}
