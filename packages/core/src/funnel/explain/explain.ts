import { explainGrowth, type Growth, stopMarking, takeSnapshot } from '@leaktight/heap';
import { portablePath } from '@leaktight/known';
import { formatCount, type Observation } from '@leaktight/model';
import { resolveFrames } from '@leaktight/platform';
import { untracked } from '@leaktight/resources';
import { describeGrowth, withNote } from '../../growth/describe-growth.ts';
import { siteOf } from '../../growth/site-of.ts';
import { looksSwept } from '../../growth/swept.ts';
import { projectRoot } from '../../options/current.ts';
import type { ReplaySession } from '../../replay/replay-pass.ts';
import { settle } from '../../replay/settle.ts';
import type { HeapLeak, HeapLeaks } from '../heap-leak.ts';
import type { FunnelSettings } from '../settings.ts';
import { runTrials, type Trial } from '../soak/growth-trial.ts';
import { CAP_RULED_OUT } from '../soak/soak.ts';
import type { Suspect } from '../suspect.ts';
import { traceHeap } from '../trace.ts';
import { doubtAbout, isProjectsOwn } from './size-doubts.ts';
import { type SizeOnlyGrowth, sizeOnlyGrowth } from './size-growth.ts';

/** What a timer or a handle holds goes with it, and those have verdicts of their own. */
const LEAKING_HOLDERS = new Set<Growth['holder']>(['user', 'node', 'listener']);

interface Files {
  testFile: string | undefined;
  snapshotFile: string | undefined;
}

/** Runs the suspects many times, then learns from one snapshot which of them leak, what, and into whose hands. */
export async function explain(
  session: ReplaySession,
  suspects: Suspect[],
  { confirmMs, snapshotPath, testFile }: FunnelSettings,
): Promise<HeapLeaks> {
  const leaks: HeapLeaks = new Map();
  try {
    const trials = await runTrials(session, suspects, confirmMs);
    await session.resources.passEnded();
    if (trials.length === 0) return leaks;
    await settle(session);
    session.progress.update('taking a heap snapshot');
    const keepAs = untracked(snapshotPath);
    const graph = untracked(() => takeSnapshot(keepAs ? { keepAs } : {}));
    const files = { testFile, snapshotFile: keepAs && portablePath(keepAs, projectRoot()) };
    traceHeap('snapshot taken for %d suspects', trials.length);
    for (const late of new Set(trials.map((trial) => trial.late))) {
      const together = trials.filter((trial) => trial.late === late);
      const windows = together.map((trial) => trial.early);
      explainGrowth(graph, windows, late).forEach((growths, index) => {
        const trial = together[index] as Trial;
        const sizeOnly = sizeOnlyGrowth(graph, trial, growths).filter((growth) => !testFile || isProjectsOwn(growth));
        leaks.set(trial.suspect.candidate, leaksOf(trial, [...growths, ...sizeOnly], files));
      });
    }
    return leaks;
  } finally {
    // An enclosing `using` scope may still need the ids.
    stopMarking();
  }
}

function leaksOf(trial: Trial, growths: Growth[], files: Files): HeapLeak[] {
  const { name } = trial.suspect.candidate.test;
  if (growths.length === 0) traceHeap('"%s" is clean: its growth stopped within %d runs', name, trial.runs);
  for (const { className, holder, path } of growths) {
    traceHeap('"%s" adds %s to %s, a holder of kind %s', name, className, path.links.at(-1)?.name, holder);
  }
  return growths
    .filter(({ holder }) => LEAKING_HOLDERS.has(holder))
    .map((growth) => ({ holder: growth.holder, growth, observation: observe(trial, growth, files) }));
}

function observe(
  { suspect, runs, early }: Trial,
  growth: Growth | SizeOnlyGrowth,
  { testFile, snapshotFile }: Files,
): Observation {
  const isSizeOnly = 'addedAt' in growth;
  const frames = isSizeOnly ? growth.addedAt : siteOf(growth, suspect.rounds.flat());
  const stack = untracked(() => resolveFrames(frames, projectRoot()));
  const observation: Observation = {
    ...describeGrowth(growth, 'every-run', stack),
    runs: { grew: runs, total: runs },
    growth: [0, early.runs, runs].map((run) => ({ run, total: Math.round(run * growth.bytes) })),
    sampleInterval: suspect.interval,
    ...(snapshotFile && { snapshotFile }),
  };
  const doubt = isSizeOnly && testFile && doubtAbout(growth, (stack[0]?.file ?? testFile) === testFile);
  if (doubt) return withNote(observation, doubt, true);
  if (looksSwept(growth)) {
    return withNote(observation, 'a running interval seems to empty this holder from time to time', true);
  }
  if (Math.max(runs * growth.count, growth.entries ?? 0) > CAP_RULED_OUT) return observation;
  const note = `time or memory allowed only ${formatCount(runs)} runs, so a larger cap on the holder is not ruled out`;
  return withNote(observation, note, growth.looksBounded);
}
