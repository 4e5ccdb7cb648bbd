import { GCProfiler, getHeapStatistics } from 'node:v8';

/** Counts the bytes allocated on the JavaScript heap from now on, garbage included. */
export class AllocationMeter {
  readonly #collections = new GCProfiler();
  readonly #usedAtStart = getHeapStatistics().used_heap_size;

  constructor() {
    this.#collections.start();
  }

  stop(): number {
    let bytes = getHeapStatistics().used_heap_size - this.#usedAtStart;
    for (const { beforeGC, afterGC } of this.#collections.stop()?.statistics ?? []) {
      bytes += beforeGC.heapStatistics.usedHeapSize - afterGC.heapStatistics.usedHeapSize;
    }
    return Math.max(0, bytes);
  }
}
