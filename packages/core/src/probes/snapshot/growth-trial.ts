import { type IdWindow, markObjectIds, pauseMarking } from '@leaktight/heap';
import type { Candidate } from '../../replay/candidate.ts';
import { bytesInUse } from '../../replay/memory-guard.ts';
import type { Scheduler } from '../../replay/scheduler.ts';
import { CONFIRM, SNAPSHOT } from '../limits.ts';
import type { SamplerContext } from '../sampler/sampled-pass.ts';
import { candidatesOf, memoryPerRun, type Suspect } from '../sampler/suspect.ts';
import { takeCensus } from '../watch.ts';
import { turnsAtRisk } from './trial-cost.ts';

/** A suspect's runs before a snapshot. It grows a holder if what it made `early` is still held and it added more `late`. */
export interface MarkedRuns {
  suspect: Suspect;
  early: IdWindow;
  late: IdWindow;
}

const HOW = { sparesTurns: true };

const isCostly = (suspect: Suspect): boolean =>
  suspect.candidate.durationMs > SNAPSHOT.slowRunMs || memoryPerRun(suspect) > CONFIRM.unmistakableBytes;

function windowRuns(suspect: Suspect): number {
  const savesTurns = suspect.isSteady && (suspect.candidate.turns ?? 0) > 0;
  return isCostly(suspect) || savesTurns ? SNAPSHOT.shortWindowRuns : SNAPSHOT.windowRuns;
}

async function runWindow(scheduler: Scheduler, members: Candidate[], runs: number, after: number): Promise<IdWindow> {
  const turns = members.map(turnsAtRisk);
  const isSlow = Math.max(...turns) * bytesInUse() > SNAPSHOT.mostWalkedBytes;
  if (isSlow || runs * turns.reduce((sum, each) => sum + each, 0) > SNAPSHOT.affordableTurns) pauseMarking();
  for (const candidate of members) for (let run = 0; run < runs; run++) await scheduler.replay(candidate, HOW);
  return { after, upTo: markObjectIds(), runs };
}

/** Runs the suspects between marks in V8's object ids, so that one snapshot can tell whose each object is. */
export async function runBetweenMarks(
  { scheduler, watch }: Pick<SamplerContext, 'scheduler' | 'watch'>,
  suspects: Suspect[],
): Promise<MarkedRuns[]> {
  const marked: MarkedRuns[] = [];
  await scheduler.pass(candidatesOf(suspects), async (neighbours) => {
    const here = suspects.filter(({ candidate }) => neighbours.includes(candidate));
    // Whatever the reopened suite sets up on first use must not fall in a window.
    for (const suspect of here) if (!isCostly(suspect)) await scheduler.replay(suspect.candidate, HOW);
    const started: Omit<MarkedRuns, 'late'>[] = [];
    let mark = markObjectIds();
    for (const suspect of here) {
      const early = await runWindow(scheduler, [suspect.candidate], windowRuns(suspect), mark);
      started.push({ suspect, early });
      mark = early.upTo;
    }
    const lateRuns = here.some(isCostly) ? SNAPSHOT.shortWindowRuns : Math.max(...here.map(windowRuns));
    const takesCensus = here.some(({ census, grownCollections }) => census && grownCollections.length > 0);
    if (takesCensus) takeCensus(watch, scheduler.session.realm);
    const late = await runWindow(scheduler, neighbours, lateRuns, takesCensus ? markObjectIds() : mark);
    watch.takeCensus([]);
    marked.push(...started.map((runs) => ({ ...runs, late })));
  });
  return marked.filter(({ suspect }) => !suspect.candidate.stopped);
}
