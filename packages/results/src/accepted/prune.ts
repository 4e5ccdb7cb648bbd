import type { FileResults, RunResults } from '../findings/run-results.ts';
import { acceptedWithSightings, sightings } from './accept.ts';
import { acceptedFilePath, writeAcceptedFile } from './accepted-file.ts';
import type { AcceptedLeak, Check } from './accepted-leak.ts';
import { testLabel } from './describe-leak.ts';

export interface PruneOutcome {
  path: string;
  removed: AcceptedLeak[];
  /** Not seen in this run, but kept because the run does not show them to be fixed. */
  unproven: { leak: AcceptedLeak; reason: string }[];
  /** How many leaks the file now holds. */
  total: number;
}

/**
 * One run of a test. There can be several for one label: tests can share a name, and a file can run
 * in several projects.
 */
interface Visit {
  file: FileResults;
  outcome: 'heap' | 'real-run' | 'resources' | 'not-run';
  block: boolean;
}

function visitsByTest({ files }: RunResults): Map<string, Visit[]> {
  const visits = new Map<string, Visit[]>();
  for (const file of files) {
    const met = [
      ...file.checked.map(
        ({ subject, heap, judgedBy }) =>
          [subject, judgedBy === 'real-run' ? judgedBy : heap ? 'heap' : 'resources'] as const,
      ),
      ...file.unchecked.map(({ subject }) => [subject, 'resources'] as const),
      ...file.notRun.map((subject) => [subject, 'not-run'] as const),
      // A test that failed may have stopped between two of its blocks.
      ...file.notRun.map((subject) => [{ ...subject, scope: 'block' }, 'not-run'] as const),
    ];
    for (const [subject, outcome] of met) {
      const label = testLabel(subject);
      visits.set(label, [...(visits.get(label) ?? []), { file, outcome, block: subject.scope === 'block' }]);
    }
  }
  return visits;
}

function doubtAbout({ file, outcome, block }: Visit, check: Check | undefined): string | undefined {
  if (file.runner === 'none') return 'ran without an adapter, so the run may have been partial';
  if (!file.finished) return 'is in a file that did not finish';
  if (file.checkerFailures.length > 0) return 'is in a file where the checker failed';
  if (outcome === 'not-run') return 'failed or was skipped';
  if (check === undefined) return undefined;
  if (check === 'strict') return file.mode.strict ? undefined : 'was not checked with strict: true';
  if (check === 'real-run') {
    const wasWatched = outcome === 'real-run' || (outcome === 'heap' && file.mode.heap === 'replay');
    return wasWatched ? undefined : 'did not have its real run watched';
  }
  if (!block && file.mode.heap !== check) return `was not checked with heap: '${check}'`;
  if (outcome === 'real-run') return 'was judged from its real run alone';
  return outcome === 'heap' ? undefined : 'did not have its heap checked';
}

/** A suite or a file has no outcome of its own: it counts as checked when all its tests were. */
function visitsOf(test: string, visits: Map<string, Visit[]>): Visit[] {
  return visits.get(test) ?? [...visits].flatMap(([label, each]) => (label.startsWith(`${test} > `) ? each : []));
}

function reasonToKeep({ tests, foundBy }: AcceptedLeak, visits: Map<string, Visit[]>): string | undefined {
  if (tests.length === 0) return 'it names no tests';
  for (const test of tests) {
    const met = visitsOf(test, visits);
    const doubt =
      met.length === 0 ? 'was not in this run' : met.map((visit) => doubtAbout(visit, foundBy)).find(Boolean);
    if (doubt !== undefined) return `${test} ${doubt}`;
  }
  return undefined;
}

/** Drops the leaks whose tests were all fully checked and are now clean. Throws as `acceptLeaks` does. */
export function pruneAccepted(results: RunResults, path: string = acceptedFilePath()): PruneOutcome {
  const leaks = acceptedWithSightings(path, results);
  const seen = new Set(sightings(results).map(({ id }) => id));
  const visits = visitsByTest(results);
  const outcome: PruneOutcome = { path, removed: [], unproven: [], total: 0 };
  for (const leak of leaks.values()) {
    if (seen.has(leak.id)) continue;
    const reason = reasonToKeep(leak, visits);
    if (reason !== undefined) outcome.unproven.push({ leak, reason });
    else outcome.removed.push(leak);
  }
  const kept = [...leaks.values()].filter((leak) => !outcome.removed.includes(leak));
  if (leaks.size > 0) writeAcceptedFile(path, kept);
  return { ...outcome, total: kept.length };
}
