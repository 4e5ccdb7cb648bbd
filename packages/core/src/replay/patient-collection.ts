import { collectGarbage, nextMacrotask } from '@leaktight/heap';
import { pause } from '@leaktight/resources';

/**
 * Milliseconds before each collection. The second frees what waited for a finalizer. The later ones wait for V8's
 * compiler threads, whose jobs keep a finished test file's whole sandbox alive until they end.
 */
const PAUSES_MS = [0, 0, 50, 250];

/** Collects, ever more patiently, for as long as too much is left. Says whether it still is. */
export async function survivesCollections(isTooMuch: () => boolean): Promise<boolean> {
  for (const ms of PAUSES_MS) {
    if (!isTooMuch()) return false;
    // A look through a `WeakRef` keeps its target until this turn of the event loop ends.
    await (ms === 0 ? nextMacrotask() : pause(ms));
    collectGarbage();
  }
  return isTooMuch();
}
