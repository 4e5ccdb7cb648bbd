import { explainGrowth, type Growth, type HeapGraph, stopMarking, takeSnapshot } from '@leaktight/heap';
import { portablePath } from '@leaktight/known';
import type { Observation } from '@leaktight/model';
import { projectRoot } from '@leaktight/options';
import { resolveFrames } from '@leaktight/platform';
import { untracked } from '@leaktight/resources';
import { describeGrowth, withNote } from '../../growth/describe-growth.ts';
import { evidentSiteOf } from '../../growth/site-of.ts';
import { settle } from '../../replay/settle.ts';
import type { Inquiry } from '../inquiry.ts';
import type { Kept } from '../keepers/kept.ts';
import type { Keeper } from '../measure/keeper.ts';
import type { Suspect } from '../suspect.ts';
import { traceHeap } from '../trace.ts';
import { withoutConsequences } from './consequence.ts';
import { runTrials, type Trial } from './growth-trial.ts';
import { doubtAbout, isProjectsOwn } from './size-doubts.ts';
import { growthOf, type SizeOnlyGrowth } from './size-growth.ts';

/** A holder that a snapshot showed growing, and the calls that were seen to add to it. */
export interface Measured {
  growth: Growth;
  keepers: Keeper[];
  observation: Observation;
}

export interface TrialResult extends Pick<Trial, 'suspect' | 'isSoaked'> {
  measured: Measured[];
}

/** What a timer or a handle holds goes with it, and those have verdicts of their own. */
const LEAKING_HOLDERS = new Set<Growth['holder']>(['user', 'node', 'listener']);

/** Learns from one snapshot what each suspect's runs add, and into whose hands. */
export async function snapshotGrowths(inquiry: Inquiry, suspects: Suspect[], judged: Kept[]): Promise<TrialResult[]> {
  const { session, settings } = inquiry;
  inquiry.scripts.close();
  try {
    const trials = await runTrials(inquiry, suspects);
    await session.resources.passEnded();
    if (trials.length === 0) return [];
    await settle(session);
    session.progress.update('taking a heap snapshot');
    const keepAs = untracked(settings.snapshotPath);
    const graph = untracked(() => takeSnapshot(keepAs ? { keepAs } : {}));
    traceHeap('snapshot taken for %d suspects', trials.length);
    const files = { testFile: settings.file?.path, snapshotFile: keepAs && portablePath(keepAs, projectRoot()) };
    return [...new Set(trials.map((trial) => trial.late))].flatMap((late) => {
      const together = trials.filter((trial) => trial.late === late);
      const growths = explainGrowth(
        graph,
        together.map(({ early }) => early),
        late,
      );
      return together.map((trial, index) => ({
        suspect: trial.suspect,
        isSoaked: trial.isSoaked,
        measured: measure(
          graph,
          trial,
          withoutConsequences(graph, growths[index] ?? [], trial.suspect.candidate, judged),
          files,
        ),
      }));
    });
  } finally {
    // An enclosing `using` scope may still need the ids.
    stopMarking();
  }
}

interface Files {
  testFile: string | undefined;
  snapshotFile: string | undefined;
}

function measure(graph: HeapGraph, { suspect, watch }: Trial, growths: Growth[], files: Files): Measured[] {
  const keepersByGrowth = new Map(growths.map((growth): [Growth, Keeper[]] => [growth, []]));
  for (const keeper of watch.keepersOf(suspect.candidate).filter(({ runs }) => runs.grew >= 2)) {
    const growth = growthOf(graph, keeper, growths);
    if (!growth || (isSizeOnly(growth) && files.testFile && !isProjectsOwn(growth))) continue;
    keepersByGrowth.set(growth, [...(keepersByGrowth.get(growth) ?? []), keeper]);
  }
  return [...keepersByGrowth].flatMap(([growth, keepers]) => {
    const { className, holder, path } = growth;
    traceHeap(
      '"%s" adds %s to %s, a holder of kind %s',
      suspect.candidate.test.name,
      className,
      path.links.at(-1)?.name,
      holder,
    );
    return LEAKING_HOLDERS.has(holder)
      ? { growth, keepers, observation: observe(suspect, growth, keepers[0], files) }
      : [];
  });
}

const isSizeOnly = (growth: Growth): growth is SizeOnlyGrowth => 'newest' in growth;

function observe(
  { rounds, interval }: Suspect,
  growth: Growth,
  keeper: Keeper | undefined,
  { testFile, snapshotFile }: Files,
): Observation {
  const frames = isSizeOnly(growth) ? [] : evidentSiteOf(growth, rounds.flat(), keeper?.frames[0]?.url);
  const observation: Observation = {
    ...describeGrowth(
      growth,
      'every-run',
      untracked(() => resolveFrames(frames, projectRoot())),
    ),
    ...(rounds.length > 1 && {
      runs: { grew: rounds.filter(({ length }) => length > 0).length, total: rounds.length },
    }),
    sampleInterval: interval,
    ...(snapshotFile && { snapshotFile }),
  };
  const doubt = isSizeOnly(growth) && testFile && doubtAbout(growth, keeper?.kind !== 'code');
  return doubt ? withNote(observation, doubt, true) : observation;
}
