import { getHeapStatistics } from 'node:v8';
import { collectGarbage } from '@leaktight/heap';

export const MEGABYTE = 2 ** 20;

export function externalBytesInUse(): number {
  return getHeapStatistics().external_memory;
}

/** The JavaScript heap and the buffers it holds. */
export function bytesInUse(): number {
  return getHeapStatistics().used_heap_size + externalBytesInUse();
}

/** True when more than `limit` bytes are in use that a collection cannot free. */
export function exceeds(limit: number): boolean {
  if (bytesInUse() <= limit) return false;
  collectGarbage();
  return bytesInUse() > limit;
}

/** The same for the JavaScript heap alone, which is what a snapshot describes. */
export function exceedsOnHeap(limit: number): boolean {
  const isOver = (): boolean => getHeapStatistics().used_heap_size > limit;
  if (isOver()) collectGarbage();
  return isOver();
}

/** Whether a run that may keep all of the `weight` bytes it allocates still fits in the heap. */
export function hasRoomFor(weight: number): boolean {
  const fits = (): boolean => {
    const { used_heap_size: used, heap_size_limit: limit } = getHeapStatistics();
    // The real run's leak is already in the heap, so no run can keep more than is in use.
    return used + Math.min(weight, used) < limit * 0.8;
  };
  if (weight < MEGABYTE || fits()) return true;
  collectGarbage();
  return fits();
}
