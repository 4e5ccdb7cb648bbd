import { isProjectFrame, type Resource } from '@leaktight/resources';
import type { Entry, Run } from './run.ts';
import { type Judged, type Sighting, sight } from './sight.ts';
import { atTeardown } from './verdicts/at-teardown.ts';

/** What a real run had left when the file's teardown was over. */
export interface Leftovers {
  errors: Judged[];
  /** These do not hold the process open. They are leaks if each run adds more. */
  quiet: Sighting[];
}

/** A library may start what it likes when it loads. Its user cannot close that. */
function isBlamable({ run, resource, ancestor }: Entry): boolean {
  if (run.excused || (ancestor && ancestor.resource.state() !== 'closed')) return false;
  const [maker] = (ancestor?.resource ?? resource).frames;
  return run.phase !== 'import' || (maker !== undefined && isProjectFrame(maker) && resource.keepsAlive());
}

/** What would be an error if it stayed as it is. */
export function worthWaitingFor(run: Run): Resource[] {
  return run
    .stillOpen()
    .filter(isBlamable)
    .map(({ resource }) => resource)
    .filter((resource) => resource.keepsAlive() || resource.kind === 'fd' || resource.kind === 'lock');
}

/** Whether it has an open file whose verdict may depend on whether anything refers to it. */
export function mayBeDropped(run: Run): boolean {
  const isFile = ({ kind }: Resource) => kind === 'fd' || kind === 'database';
  return run.entries.some((entry) => isFile(entry.resource) && entry.resource.state() === 'open' && isBlamable(entry));
}

export function leftoversOf(run: Run, graceMs: number): Leftovers {
  run.prune();
  const entries = run.entries.filter(isBlamable);
  const goneOn = new Set(entries.map(({ ancestor }) => ancestor));
  const leftovers: Leftovers = { errors: [], quiet: [] };
  for (const entry of entries) {
    const sighting = sight(entry.resource, entry.ancestor?.resource);
    const overdueMs = entry.chained || goneOn.has(entry) ? 0 : run.overdueBy(entry);
    const standing = atTeardown(sighting.facts, overdueMs, graceMs);
    if (standing === 'quiet') leftovers.quiet.push(sighting);
    else if (standing) leftovers.errors.push({ sighting, verdict: { evidence: standing } });
  }
  return leftovers;
}
