import { isProjectFrame, type Resource } from '@leaktight/resources';
import type { Entry, Run } from './run.ts';
import { isOneShot } from './settling.ts';
import { type Judged, type Sighting, sight } from './sighting.ts';

/** An unref'd timer that is over this soon holds nothing for long. */
const BRIEF_TIMER_MS = 5000;

/** What a real run had left when the file's teardown was over. */
export interface Leftovers {
  errors: Judged[];
  /** These do not hold the process open. They are leaks if each run adds more. */
  quiet: Sighting[];
}

export function isQuiet(resource: Resource): boolean {
  return !resource.keepsAlive() && !(isOneShot(resource) && resource.delay < BRIEF_TIMER_MS);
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
    .filter((resource) => resource.keepsAlive() || resource.kind === 'fd');
}

export function leftoversOf(run: Run, graceMs: number): Leftovers {
  run.prune();
  const entries = run.entries.filter(isBlamable);
  const goneOn = new Set(entries.map(({ ancestor }) => ancestor));
  const leftovers: Leftovers = { errors: [], quiet: [] };
  for (const entry of entries) {
    const { resource } = entry;
    const isOpen = resource.state() !== 'closed';
    const isLate = run.overdueBy(entry) > graceMs && !entry.chained && !goneOn.has(entry);
    const sighting = () => sight(resource, entry.ancestor?.resource);
    if (resource.keepsAlive() && (isOpen || isLate)) {
      leftovers.errors.push({ sighting: sighting(), verdict: { evidence: isLate ? 'fired-late' : 'left-open' } });
    } else if (isOpen && isQuiet(resource)) leftovers.quiet.push(sighting());
  }
  return leftovers;
}
