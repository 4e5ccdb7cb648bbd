import {
  explainGrowth,
  type Growth,
  type HeapGraph,
  heldOnlyBy,
  objectIdOf,
  stopMarking,
  takeSnapshot,
} from '@leaktight/heap';
import { portablePath } from '@leaktight/known';
import type { Observation } from '@leaktight/model';
import { projectRoot } from '@leaktight/options';
import { resolveFrames } from '@leaktight/platform';
import { untracked } from '@leaktight/resources';
import { growthOfCollection } from '../../growth/collection-growth.ts';
import { describeGrowth } from '../../growth/describe-growth.ts';
import { evidentSiteOf } from '../../growth/site-of.ts';
import type { Candidate } from '../../replay/candidate.ts';
import { settle } from '../../replay/settle.ts';
import type { SamplerContext } from '../sampler/sampled-pass.ts';
import type { Suspect } from '../sampler/suspect.ts';
import { traceHeap } from '../trace.ts';
import type { WatchedHolder } from '../watch.ts';
import { runBetweenMarks } from './growth-trial.ts';

/** A holder that a snapshot showed growing with one test's runs. */
export interface Measured {
  suspect: Suspect;
  growth: Growth;
  /** Those that the watch saw growing, and that are this one or lie on its path. */
  holders: WatchedHolder[];
  observation: Observation;
}

export interface SnapshotRequest {
  suspects: Suspect[];
  keepAs: string | undefined;
  /** The holders that the watch saw growing after the run of this number, other than the runner's own. */
  growing(candidate: Candidate, sinceRun: number): WatchedHolder[];
  /** The lists that tests other than this one are known to leak into. */
  leakedByOthers(candidate: Candidate): object[];
}

export function snapshotNow(keepAs: string | undefined): { graph: HeapGraph; snapshotFile: string | undefined } {
  const graph = untracked(() => takeSnapshot(keepAs ? { keepAs } : {}));
  traceHeap('snapshot taken');
  return { graph, snapshotFile: keepAs && portablePath(keepAs, projectRoot()) };
}

/** Learns from one snapshot what each suspect's runs add, and into whose hands. */
export async function measureGrowth(
  context: Pick<SamplerContext, 'scheduler' | 'watch'>,
  request: SnapshotRequest,
): Promise<Measured[]> {
  const { session } = context.scheduler;
  const sinceRun = context.watch.runCount;
  try {
    const marked = await runBetweenMarks(context, request.suspects);
    await session.resources.passEnded();
    if (marked.length === 0) return [];
    await settle(session);
    session.progress.update('taking a heap snapshot');
    const { graph, snapshotFile } = snapshotNow(request.keepAs);
    return [...new Set(marked.map(({ late }) => late))].flatMap((late) => {
      const together = marked.filter((runs) => runs.late === late);
      const growths = explainGrowth(
        graph,
        together.map(({ early }) => early),
        late,
      );
      return together.flatMap(({ suspect }, index) => {
        const { candidate } = suspect;
        const holders = request.growing(candidate, sinceRun);
        const own = withoutConsequences(graph, growths[index] ?? [], request.leakedByOthers(candidate), holders);
        return [...pairWithHolders(graph, own, holders, candidate)].map(([growth, holders]) => {
          const { className, holder, path } = growth;
          traceHeap(
            '"%s" adds %s to %s, a holder of kind %s',
            candidate.test.name,
            className,
            path.links.at(-1)?.name,
            holder,
          );
          const observation = observe(suspect, growth, holders[0]?.stacks.get(candidate.test)?.[0]?.url);
          return { suspect, growth, holders, observation: { ...observation, ...(snapshotFile && { snapshotFile }) } };
        });
      });
    });
  } finally {
    // An enclosing `using` scope may still need the ids.
    stopMarking();
  }
}

/**
 * Leaves out what grows inside the entries of a list that another test leaks into. A test that notifies leaked
 * subscribers makes them grow, and is mended when their leak is.
 */
function withoutConsequences(
  graph: HeapGraph,
  growths: Growth[],
  leakedLists: object[],
  own: WatchedHolder[],
): Growth[] {
  const ownLists = own.map(({ readable }) => readable).filter((list) => list !== undefined);
  const leakedIds = leakedLists.filter((list) => !ownLists.includes(list)).map(objectIdOf);
  const known = new Set([...leakedIds, ...ownLists.map(objectIdOf)]);
  if (leakedIds.length === 0 || growths.every(({ holder, holderId }) => holder !== 'user' || known.has(holderId)))
    return growths;
  const isInLeak = heldOnlyBy(graph, leakedIds);
  return growths.filter(({ holderId }) => !isInLeak(holderId));
}

function pairWithHolders(
  graph: HeapGraph,
  growths: Growth[],
  holders: WatchedHolder[],
  { test }: Candidate,
): Map<Growth, WatchedHolder[]> {
  const pairs = new Map(growths.map((growth): [Growth, WatchedHolder[]] => [growth, []]));
  for (const holder of holders) {
    const { readable } = holder;
    if (!readable || holder.variable) continue;
    const holderId = objectIdOf(readable);
    let growth = growths.find((one) => one.holderId === holderId);
    if (!growth) {
      const bySize = growthOfCollection(graph, readable, holder.growthBy(test).perRun);
      const link = bySize?.path.links.at(-1)?.name;
      const isOnPath = ({ path, alsoHeldBy = [] }: Growth): boolean =>
        [path, ...alsoHeldBy].some(({ links }) => links.some(({ name }) => name === link));
      growth = growths.find(isOnPath) ?? bySize;
    }
    if (growth) pairs.set(growth, [...(pairs.get(growth) ?? []), holder]);
  }
  return pairs;
}

function observe({ rounds, interval }: Suspect, growth: Growth, keptIn: string | undefined): Observation {
  const frames = untracked(() => resolveFrames(evidentSiteOf(growth, rounds.flat(), keptIn), projectRoot()));
  const runs = { grew: rounds.filter(({ length }) => length > 0).length, total: rounds.length };
  return {
    ...describeGrowth(growth, 'every-run', frames),
    ...(rounds.length > 1 && { runs }),
    sampleInterval: interval,
  };
}
