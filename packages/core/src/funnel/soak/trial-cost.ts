import { getHeapStatistics } from 'node:v8';
import { MEGABYTE } from '../../replay/memory-guard.ts';
import type { Suspect } from '../suspect.ts';
import { FULL_RUNS } from './soak.ts';

/** Rough costs for each megabyte of heap. They only decide how trials are grouped. */
const MARK_MS = 8;
const SNAPSHOT_MS = 60;
/** A suite's trials need two more marks, and a search of the snapshot. */
const SUITE_MS = 3 * MARK_MS;

/** What the marks around each suspect's runs will cost, given the ones before it. */
function markingCosts(suspects: Suspect[]): number[] {
  const heapMb = getHeapStatistics().used_heap_size / MEGABYTE;
  return suspects.map(({ candidate }, index) => {
    const opensSuite = candidate.test.parent !== suspects[index - 1]?.candidate.test.parent;
    // For a test that turns the event loop, V8's numbering has to be paused, and that takes a snapshot.
    const pauses = (candidate.turns ?? 0) > 0 ? (opensSuite ? 3 : 1) : 0;
    return heapMb * (MARK_MS + (opensSuite ? SUITE_MS : 0) + pauses * SNAPSHOT_MS);
  });
}

export function costOfTrying(suspects: Suspect[]): number {
  const soaking = suspects.map(({ candidate }) => FULL_RUNS * candidate.durationMs);
  return [...markingCosts(suspects), ...soaking].reduce((sum, ms) => sum + ms, 0);
}

/** As many of the first suspects as can be marked in the time, and at least one. */
export function affordable(suspects: Suspect[], budgetMs: number): Suspect[] {
  let spent = 0;
  const firstTooMany = markingCosts(suspects).findIndex((ms) => {
    spent += ms;
    return spent > budgetMs;
  });
  return firstTooMany < 0 ? suspects : suspects.slice(0, Math.max(1, firstTooMany));
}
