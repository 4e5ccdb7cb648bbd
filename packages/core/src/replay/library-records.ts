import { types } from 'node:util';
import type { Sample } from '@leaktight/heap';
import { known } from '@leaktight/known';

// Some libraries add to their records in every run, and no teardown can undo that. A snapshot would clear such a test,
// but only after a soak, so these records are dropped like the runner's own.
const RECORDS = known((library) => library.replays);

/** Returns a function that drops what was recorded since, and says how many milliseconds that takes to show. */
export function markLibraryRecords(): () => number {
  const droppers = RECORDS.flatMap((records) => records.mark?.() ?? []);
  return () => Math.max(0, ...droppers.map((drop) => drop()));
}

export function isLibrarysAllocation(sample: Sample): boolean {
  const [innermost, caller] = sample.frames();
  return innermost !== undefined && RECORDS.some((records) => records.isOwnAllocation(innermost, caller));
}

export function isLibrarysList(collection: object): boolean {
  // A library tells its list by the last entry, and looking into a proxy would run its code.
  const mayLook = Array.isArray(collection) && !types.isProxy(collection.at(-1));
  return mayLook && RECORDS.some((records) => records.isOwnList?.(collection));
}
