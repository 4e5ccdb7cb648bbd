import { now } from '@leaktight/resources';
import type { Candidate } from '../../replay/candidate.ts';
import { type ReplaySession, replayable, withinSharedSuites } from '../../replay/replay-pass.ts';
import { AdditionWatch } from '../measure/addition-watch.ts';
import { type RoundsResult, SampledPass } from '../measure/sampled-rounds.ts';
import { COARSE, intervalsFor, isLight } from '../measure/sampling-interval.ts';
import { traceRounds } from '../measure/trace-rounds.ts';
import { traceReplay } from '../trace.ts';
import { measureWarmRun } from './measure-warm-run.ts';

/** Tests that are sampled alike. V8 samples at one interval at a time. */
export interface Group {
  members: Candidate[];
  interval: number;
  /** Its collections are found by a census, and not by its calls. Such a group is not screened yet. */
  needsCensus: boolean;
  /** The sampled runs that its screen takes. */
  rounds: number;
  screened?: RoundsResult;
}

/** Two sampled runs are deceived less often than one, which counts when each further run takes this long. */
const SLOW_RUN_MS = 500;

/**
 * Runs each test twice, and samples the second run. After the first, a tuned V8 has little left to learn, so most
 * clean tests leave nothing at all. With an untuned one it takes two sampled runs to tell.
 */
export async function screen(base: ReplaySession, candidates: Candidate[], alwaysCensus: boolean): Promise<Group[]> {
  const session = { ...base, lenient: true };
  const warmed = toWarm(session, candidates);
  const additions = alwaysCensus ? undefined : new AdditionWatch(session);
  const passes = new Map<Group, SampledPass>();
  let groups: Group[] = [];
  const sortIntoGroups = (): void => {
    groups = groupsOf(session, candidates, additions, new Set(warmed));
    for (const group of groups.filter(({ needsCensus }) => !needsCensus)) {
      passes.set(group, new SampledPass({ rounds: group.rounds, interval: group.interval, watch: additions }));
    }
  };
  let start = now();
  try {
    let begun: Group | undefined;
    if (warmed.length === 0) sortIntoGroups();
    else {
      // The first pass goes on in the suites that are open, so that their hooks are not repeated.
      await withinSharedSuites(session, candidates, async (inside) => {
        await measureWarmRun(inside, warmed, additions);
        traceReplay('warm: %d tests in %d ms', warmed.length, Math.round(now() - start));
        start = now();
        sortIntoGroups();
        [begun] = passes.keys();
        if (begun) await passes.get(begun)?.run(inside, begun.members);
      });
    }
    for (const [group, pass] of passes) {
      if (group !== begun) await pass.run(session, group.members);
      group.screened = await pass.look(session);
      traceRounds('screen', group, group.screened, now() - start);
      start = now();
    }
    return groups;
  } finally {
    additions?.release();
    for (const pass of passes.values()) pass.stop();
  }
}

/** A first run also compiles code and fills caches, so many tests only look too heavy for exact sampling. */
function toWarm({ tunesEngine }: ReplaySession, candidates: Candidate[]): Candidate[] {
  const intervals = intervalsFor(candidates);
  const affordable = candidates.filter((candidate) => intervals.get(candidate) !== COARSE);
  if (tunesEngine) return affordable.filter((one) => one.durationMs < SLOW_RUN_MS || intervals.get(one) !== 1);
  return affordable.every((one) => intervals.get(one) === 1) ? [] : affordable.filter((one) => !isLight(one));
}

/** The coarsest come first: they depend most on finding the collections that the first run saw. */
function groupsOf(
  { tunesEngine }: ReplaySession,
  candidates: Candidate[],
  additions: AdditionWatch | undefined,
  warmed: Set<Candidate>,
): Group[] {
  const intervals = intervalsFor(replayable(candidates));
  const groups: Group[] = [];
  for (const candidate of replayable(candidates)) {
    const interval = intervals.get(candidate) as number;
    const isFollowed = interval !== COARSE && warmed.has(candidate) && additions?.follows(candidate);
    const needsCensus = !additions || (interval > 1 && !isFollowed);
    const rounds = warmed.has(candidate) && (tunesEngine || interval > 1) ? 1 : 2;
    const group = groups.find(
      (other) => other.interval === interval && other.needsCensus === needsCensus && other.rounds === rounds,
    );
    if (group) group.members.push(candidate);
    else groups.push({ members: [candidate], interval, needsCensus, rounds });
  }
  return groups.sort((a, b) => b.interval - a.interval);
}
