import type { Finding, Subject } from '@leaktight/model';
import type { LeakEntry, LeakStatus, Sighting } from '@leaktight/report';
import type { FileResults } from '@leaktight/results';
import { groupByValue } from './group-by.ts';

type Seen = Sighting & { finding: Finding };
type List = 'findings' | 'undecided';
type Some<Item> = [Item, ...Item[]];

const RANK: Record<LeakStatus, number> = { error: 0, warning: 1, undecided: 2 };

type Weight = Pick<Seen, 'status' | 'count' | 'bytes' | 'finding'>;

const rankOf = ({ status, finding }: Weight): number => 2 * RANK[status] + (finding.untidy ? 1 : 0);

function byWeight(a: Weight, b: Weight): number {
  return rankOf(a) - rankOf(b) || (b.bytes ?? 0) - (a.bytes ?? 0) || b.count - a.count;
}

const heaviest = (group: Some<Seen>): Seen => group.reduce((most, seen) => (byWeight(seen, most) < 0 ? seen : most));

function summed(group: Some<Seen>): Seen {
  const sum = (field: 'count' | 'bytes') => group.reduce((total, seen) => total + (seen[field] ?? 0), 0);
  const measured = group.some(({ bytes }) => bytes !== undefined);
  return { ...heaviest(group), count: sum('count'), bytes: measured ? sum('bytes') : undefined };
}

export const subjectKey = ({ scope, file, names }: Subject): unknown => [scope, file, names];

const leakInSubject = ({ finding, subject }: Seen): unknown => [finding.id, subjectKey(subject)];

/** One test can reach one leak along several stacks, and those add up. */
function sightingsIn(file: FileResults, list: List): Seen[] {
  const seen = file[list].map(({ subject, finding }): Seen => {
    const { level, count, bytes, tests, untidy, changeAt } = finding;
    const reportedAs = level === 'warn' ? 'warning' : 'error';
    const status = list === 'undecided' ? list : reportedAs;
    return { subject, status, count, bytes, tests, untidy, changeAt: untidy && changeAt, finding };
  });
  return groupByValue(seen, leakInSubject).map(summed);
}

/** One entry for each id. The order does not depend on how the files were spread over shards. */
export function groupLeaks(files: FileResults[], list: List): LeakEntry[] {
  // A test that ran in several projects or on several machines counts once.
  const sightings = groupByValue(
    files.flatMap((file) => sightingsIn(file, list)),
    leakInSubject,
  ).map(heaviest);
  const entries = groupByValue(sightings, ({ finding }) => finding.id).map((group): LeakEntry => {
    const { status, count, bytes, finding } = summed(group);
    const seenIn = group.toSorted(byWeight).map(({ finding: _finding, ...sighting }) => sighting);
    return { id: finding.id, status, count, bytes, finding, seenIn };
  });
  return entries.sort((a, b) => byWeight(a, b) || (a.id < b.id ? -1 : 1));
}
