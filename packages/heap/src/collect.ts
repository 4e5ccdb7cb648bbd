import { setImmediate } from 'node:timers';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

// Saved at load, before a test can install fake timers.
const realSetImmediate = setImmediate;

let collector: (() => void) | undefined;

function exposeCollector(): () => void {
  if (runInNewContext('typeof gc') === 'function') return runInNewContext('gc');
  setFlagsFromString('--expose-gc');
  const gc: () => void = runInNewContext('gc');
  // Left on, the flag would give every later sandbox a `gc` global.
  setFlagsFromString('--no-expose-gc');
  return gc;
}

/** One full, synchronous collection. */
export function collectGarbage(): void {
  collector ??= exposeCollector();
  collector();
}

export function nextMacrotask(): Promise<void> {
  return new Promise((resolve) => realSetImmediate(resolve));
}

/** Also frees what a `WeakRef` or a finalizer keeps until the next turn of the event loop. */
export async function collectThoroughly(): Promise<void> {
  await nextMacrotask();
  collectGarbage();
  await nextMacrotask();
  collectGarbage();
}
