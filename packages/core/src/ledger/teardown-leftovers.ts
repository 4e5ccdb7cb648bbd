import { isProjectFrame, type Resource } from '@leaktight/resources';
import { type Judged, type Leftover, toLeftover } from './leftover.ts';
import { type Entry, isTestOwner, type Run } from './run.ts';
import { atTeardown } from './verdicts/at-teardown.ts';

/** What a real run had left when the file's teardown was over. */
export interface TeardownLeftovers {
  errors: Judged[];
  /** These do not hold the process open. They are leaks if each run adds more. */
  quiet: Leftover[];
}

const MAY_END_SOON = new Set(['fd', 'lock', 'temp-file']);

/** What a library starts while it is being imported is not blamed, since its user has no way to close it. */
function isBlamable({ run, resource, ancestor }: Entry): boolean {
  if (run.excused || (ancestor && ancestor.resource.state() !== 'closed')) return false;
  const [maker] = (ancestor?.resource ?? resource).frames;
  return run.phase !== 'import' || (maker !== undefined && isProjectFrame(maker) && resource.keepsAlive());
}

/** The resources that would be reported if they stayed open. */
export function worthWaitingFor(run: Run): Resource[] {
  return run
    .stillOpen()
    .filter(isBlamable)
    .map(({ resource }) => resource)
    .filter((resource) => resource.keepsAlive() || MAY_END_SOON.has(resource.kind));
}

/**
 * Whether the run left an open file, or a listener on an emitter, that may be garbage by now. Only
 * a collection can tell.
 */
export function mayBeDropped(run: Run): boolean {
  const matters = ({ kind, mayBeCollected }: Resource) =>
    kind === 'fd' || kind === 'database' || (mayBeCollected && isTestOwner(run.owner));
  return run.entries.some((entry) => matters(entry.resource) && entry.resource.state() === 'open' && isBlamable(entry));
}

export function leftoversOf(run: Run, graceMs: number): TeardownLeftovers {
  run.prune();
  const entries = run.entries.filter(isBlamable);
  const goneOn = new Set(entries.map(({ ancestor }) => ancestor));
  const left: TeardownLeftovers = { errors: [], quiet: [] };
  for (const entry of entries) {
    const leftover = toLeftover(entry.resource, entry.ancestor?.resource);
    const overdueMs = entry.chained || goneOn.has(entry) ? 0 : run.overdueBy(entry);
    const standing = atTeardown(leftover.facts, overdueMs, graceMs);
    if (standing === 'quiet') left.quiet.push(leftover);
    else if (standing) left.errors.push({ leftover, verdict: { evidence: standing } });
  }
  return left;
}
