import { groupBy } from '@leaktight/model';
import { Attachment, type Resource } from '@leaktight/resources';
import { type Leftover, timeoutOf, toLeftover } from './leftover.ts';
import type { Entry, Run } from './run.ts';
import { isQuiet } from './verdicts/at-teardown.ts';

/** One test's or suite's runs in one replay pass. */
export interface Series {
  firstEpoch: number;
  runs: number;
  /** The runs that have left something open. */
  unclean: Set<Run>;
}

/** What one site left open in each replay of a test or suite. */
export interface Repetition {
  /** A list for each run. */
  left: Resource[][];
  /** What the first replay left. */
  leftovers: [Leftover, ...Leftover[]];
  grew: number;
  total: number;
}

/** A key that is equal for resources that one statement made, whoever called it. */
export function statementOf(resource: Resource): string {
  const [frame] = resource.frames;
  const slot = resource instanceof Attachment ? resource.slot : '';
  return `${resource.className} ${slot} ${frame?.url}:${frame?.line}:${frame?.column}`;
}

/** Groups by site. Listeners and nodes pile up only if they are also on the same source. */
function pilesOf(entries: Entry[]): [Entry, ...Entry[]][] {
  const sourceOf = ({ resource }: Entry) => (resource instanceof Attachment ? resource.source.id : undefined);
  const sites = groupBy(entries, ({ resource }) => resource.site);
  return [...sites.values()].flatMap((ofSite) => [...groupBy(ofSite, sourceOf).values()]);
}

/** The sites that have something open from every run of the series. */
export function repetitionsIn(series: Series): Map<string, Repetition> {
  const found = new Map<string, Repetition>();
  const quiet = [...series.unclean]
    .flatMap((run) => run.stillOpen())
    .filter(({ resource }) => isQuiet({ keepsAlive: resource.keepsAlive(), timeoutMs: timeoutOf(resource) }));
  for (const entries of pilesOf(quiet)) {
    const [{ resource: first }] = entries;
    const left = [...groupBy(entries, ({ run }) => run).values()].map((group) => group.map(({ resource }) => resource));
    // The replay that made the source got no records for what it attached to it, so expect one run
    // fewer.
    const total = first instanceof Attachment && first.source.born >= series.firstEpoch ? series.runs - 1 : series.runs;
    if (left.length < total) continue;
    const leftovers = (left[0] ?? []).map((resource) => toLeftover(resource)) as Repetition['leftovers'];
    found.set(first.site, { left, leftovers, grew: left.length, total });
  }
  return found;
}

/** Keeps the sites that repeated in every pass. One that stopped, as a pool does once it is full, is not a leak. */
export function stillRepeating(
  earlier: Map<string, Repetition> | undefined,
  latest: Map<string, Repetition>,
): Map<string, Repetition> {
  if (!earlier) return latest;
  const both = new Map<string, Repetition>();
  for (const [site, { left, grew, total }] of latest) {
    const before = earlier.get(site);
    if (before)
      both.set(site, { left, leftovers: before.leftovers, grew: before.grew + grew, total: before.total + total });
  }
  return both;
}

export function isStillOpen({ left }: Repetition): boolean {
  return left.every((resources) => resources.some((resource) => resource.state() !== 'closed'));
}
