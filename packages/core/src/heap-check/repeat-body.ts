import { BROKE } from '../experiments/trial.ts';
import type { Bench } from '../probes/bench.ts';
import { EXPERIMENTS } from '../probes/limits.ts';
import type { Candidate } from '../replay/candidate.ts';
import type { Gatherer } from '../retention/gather.ts';
import type { Retention } from '../retention/retention.ts';

const { watchRuns } = EXPERIMENTS;

/**
 * Repeats each test's body on one fixture, and returns the project's holders that grew with each repeat. A program keeps
 * for good the service that such a suite builds anew for each test.
 */
export async function repeatBodies(
  { scheduler, watch }: Bench,
  gatherer: Gatherer,
  candidates: Candidate[],
): Promise<Retention[]> {
  const { replayer, resources } = scheduler.session;
  const found: Retention[] = [];
  await scheduler.pass(candidates, async (neighbours) => {
    for (const candidate of neighbours) {
      const { test } = candidate;
      // The first run may set up a fixture, and is not counted.
      const since = watch.runCount + 1;
      let grown: Retention[] = [];
      const observer = {
        runStarts: (): void => watch.runStarts(test, false),
        runEnded: (): void => {
          watch.runEnded();
          // The fixture is torn down after the last repeat.
          if (watch.runCount !== since + watchRuns) return;
          grown = gatherer
            .retentionsOf(candidate, since)
            .filter(({ holder }) => holder?.growthBy(test, since).grew === watchRuns);
        },
      };
      // A body that cannot be repeated on one fixture is no fault of the test's.
      if (await scheduler.asTurnOf(test, {}, async () => replayer.repeatBody?.(test, watchRuns + 1, observer)))
        continue;
      for (const retention of grown.filter(({ evidence }) => evidence.owner === 'project')) {
        // The real run's fixture was dropped, which says nothing of one that a program keeps.
        Object.assign(retention.evidence, { realRun: undefined, experiments: { replay: BROKE }, asked: 'body' });
        found.push(Object.assign(retention, { runs: { grew: watchRuns, total: watchRuns } }));
      }
    }
  });
  await resources.passEnded();
  return found;
}
