import { getHeapStatistics } from 'node:v8';
import { ticksOnEveryTurn } from '@leaktight/heap';
import type { Candidate } from '../../replay/candidate.ts';
import { MEGABYTE } from '../../replay/memory-guard.ts';
import { SNAPSHOT } from '../limits.ts';
import type { Suspect } from '../sampler/suspect.ts';

const { markMs, snapshotMs, windowRuns } = SNAPSHOT;

/** The turns of the event loop in a run that V8's walks of the heap would slow, or whose timers they could upset. */
export function turnsAtRisk({ turns = 0, durationMs, busyMs = 0 }: Candidate): number {
  return ticksOnEveryTurn || durationMs - busyMs > SNAPSHOT.waitingMs ? turns : 0;
}

/** What the marks around each suspect's runs will cost, given the ones before it. */
function markingCosts(suspects: Suspect[]): number[] {
  const heapMb = getHeapStatistics().used_heap_size / MEGABYTE;
  return suspects.map(({ candidate }, index) => {
    const opensSuite = candidate.test.parent !== suspects[index - 1]?.candidate.test.parent;
    // For a test that turns the event loop, V8's numbering has to be paused, and that takes a snapshot.
    const pauses = turnsAtRisk(candidate) > 0 ? (opensSuite ? 3 : 1) : 0;
    // A suite's trials need two more marks, and a search of the snapshot.
    return heapMb * (markMs * (opensSuite ? 4 : 1) + pauses * snapshotMs);
  });
}

export function costOfTrying(suspects: Suspect[]): number {
  const running = suspects.map(({ candidate }) => 4 * windowRuns * candidate.durationMs);
  return [...markingCosts(suspects), ...running].reduce((sum, ms) => sum + ms, 0);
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
