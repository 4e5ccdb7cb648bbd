import type { Observation } from '@leaktight/model';
import type { HeapLeak } from './heap-leak.ts';

/** A leaked listener also shows in the heap. The tracker's account names the event and the statement, so it wins. */
export function withoutDuplicates(heapLeaks: HeapLeak[], resources: Observation[]): Observation[] {
  const listenerIsReported = resources.some(({ kind, evidence }) => kind === 'listener' && evidence === 'every-run');
  const distinct = heapLeaks.filter(({ holder }) => !(holder === 'listener' && listenerIsReported));
  return [...distinct.map(({ observation }) => observation), ...resources];
}
