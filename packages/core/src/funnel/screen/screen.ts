import { now } from '@leaktight/resources';
import type { Candidate } from '../../replay/candidate.ts';
import { replayable, withinSharedSuites } from '../../replay/replay-pass.ts';
import type { Inquiry } from '../inquiry.ts';
import { CollectionWatch } from '../measure/collection-watch.ts';
import { type RoundsResult, SampledPass, type Settled } from '../measure/sampled-rounds.ts';
import { traceRounds } from '../measure/trace-rounds.ts';
import { traceReplay } from '../trace.ts';
import { type Group, groupsOf, toWarm } from './groups.ts';
import { measureWarmRun } from './measure-warm-run.ts';

export interface Screened extends Group, RoundsResult {}

/**
 * Runs each test twice, and samples the second run. After the first, a tuned V8 has little left to learn, so most
 * clean tests leave nothing at all. With an untuned one it takes two sampled runs to tell.
 */
export async function screen(inquiry: Inquiry, candidates: Candidate[], settled: Settled): Promise<Screened[]> {
  const session = { ...inquiry.session, lenient: true };
  const tunesEngine = session.tunesEngine ?? false;
  const { alwaysCensus } = inquiry.settings;
  const warmed = toWarm(candidates, tunesEngine);
  // What only the second run adds to was mostly made in it. If it lasts, the sampler sees that.
  let watch = new CollectionWatch(session, 1);
  const passes = new Map<Group, SampledPass>();
  let groups: Group[] = [];
  const sortIntoGroups = (): void => {
    const isFollowed = (candidate: Candidate): boolean => !alwaysCensus && watch.follows(candidate);
    groups = groupsOf(replayable(candidates), { tunesEngine, warmed: new Set(warmed), isFollowed });
    for (const group of groups.filter(({ census }) => !census))
      passes.set(group, new SampledPass({ ...group, watch, settled }));
  };
  let start = now();
  try {
    let begun: Group | undefined;
    if (warmed.length === 0) sortIntoGroups();
    else {
      // The first pass goes on in the suites that are open, so that their hooks are not repeated.
      await withinSharedSuites(session, candidates, async (inside) => {
        await measureWarmRun(inside, warmed, watch);
        traceReplay('warm: %d tests in %d ms', warmed.length, Math.round(now() - start));
        start = now();
        sortIntoGroups();
        [begun] = passes.keys();
        if (begun) await passes.get(begun)?.run(inside, begun.members);
      });
    }
    const screened: Screened[] = [];
    const dropouts = candidates.filter((candidate) => !groups.some(({ members }) => members.includes(candidate)));
    const keepers = new Map(dropouts.map((candidate) => [candidate, watch.keepersOf(candidate)]));
    if (dropouts.length > 0)
      screened.push({ members: [], interval: 1, census: false, rounds: 0, suspects: [], keepers });
    for (const group of groups) {
      if (group.census) {
        watch.release();
        watch = new CollectionWatch(session);
        passes.set(group, new SampledPass({ ...group, watch, settled }));
      }
      const pass = passes.get(group) as SampledPass;
      if (group !== begun) await pass.run(session, group.members);
      const result = await pass.look(session);
      traceRounds('screen', group, result, now() - start);
      screened.push({ ...group, ...result });
      start = now();
    }
    return screened;
  } finally {
    watch.release();
    for (const pass of passes.values()) pass.stop();
  }
}
