import { setImmediate } from 'node:timers';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

// Saved at load, before a test can install fake timers.
const realSetImmediate = setImmediate;

/** Flags belong to the process, so another thread can switch this one off between the two steps that need it. */
const ATTEMPTS_TO_EXPOSE = 1000;

let collector: (() => void) | undefined;

const collectorOfNewContext = (): (() => void) | undefined => runInNewContext('globalThis.gc');

function exposeCollector(): () => void {
  let gc = collectorOfNewContext();
  for (let attempt = 0; !gc && attempt < ATTEMPTS_TO_EXPOSE; attempt++) {
    setFlagsFromString('--expose-gc');
    gc = collectorOfNewContext();
    // Left on, the flag would give every later sandbox a `gc` global.
    setFlagsFromString('--no-expose-gc');
  }
  if (!gc) throw new Error('V8 does not expose its garbage collector. Start Node with --expose-gc.');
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
