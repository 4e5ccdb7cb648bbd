import { whoseCode } from '@leaktight/known';
import { causeFileOf, partsOfCause } from '../keeping/cause-key.ts';
import type { LiveScripts } from '../keeping/live-scripts.ts';
import { AssignmentWatch, type StoreQuery, storePointsFor } from '../probes/assignments.ts';
import type { Bench } from '../probes/bench.ts';
import { candidatesOf, type Suspect } from '../probes/sampler/suspect.ts';
import type { Candidate } from '../replay/candidate.ts';
import type { Gatherer } from '../retention/gather.ts';
import type { Examiner } from './examiner.ts';
import type { CheckSettings } from './settings.ts';

function queriesForCauses(scripts: LiveScripts, causes: string[]): StoreQuery[] {
  const assignments = causes.map(partsOfCause).filter(({ isAssignment }) => isAssignment);
  const loaded = new Map((assignments.length > 0 ? scripts.paths() : []).map((url) => [causeFileOf(url), url]));
  return assignments.flatMap(({ file, name }) => {
    const url = loaded.get(file);
    return url ? [name, `#${name}`].map((spelling) => ({ url, name: spelling })) : [];
  });
}

function queriesForLibraries(suspects: Suspect[]): StoreQuery[] {
  const urls = new Set(
    suspects.flatMap(({ rounds }) => rounds.flat().flatMap((sample) => sample.frames()[0]?.url ?? [])),
  );
  return [...urls].flatMap((url) => (whoseCode(url).library?.assignsTo ?? []).map((name) => ({ url, name })));
}

/**
 * Examines the suspects that reach an assignment which is accepted, was proved in this run, or is a known library's.
 * That takes no snapshot. Returns those that reached one.
 */
export async function examineKnownAssignments(
  bench: Bench,
  gatherer: Gatherer,
  examiner: Examiner,
  { file }: CheckSettings,
  suspects: Suspect[],
): Promise<Set<Candidate>> {
  const { scheduler, scripts, watch } = bench;
  const reached = new Set<Candidate>();
  const causes = suspects.length > 0 ? [...(file?.acceptedCauses ?? []), ...examiner.proved.all().keys()] : [];
  const queries = [...queriesForCauses(scripts, causes), ...queriesForLibraries(suspects)];
  const points = storePointsFor(scripts, queries).filter(({ store }) => !store?.replaces);
  if (points.length === 0) return reached;
  await scheduler.pass(candidatesOf(suspects), async (neighbours) => {
    for (const candidate of neighbours) {
      const since = watch.runCount;
      const assignments = new AssignmentWatch(bench, watch, points);
      try {
        for (let run = 0; run < 2 && (run === 0 || assignments.holders.size > 0); run++)
          await scheduler.replay(candidate);
      } finally {
        assignments.stop();
      }
      for (const retention of gatherer.retentionsOf(candidate, since)) {
        if (!retention.holder || !assignments.holders.has(retention.holder) || examiner.has(retention)) continue;
        reached.add(candidate);
        if (!examiner.add(retention)) await examiner.experimentOn(retention);
      }
    }
  });
  await scheduler.session.resources.passEnded();
  return reached;
}
