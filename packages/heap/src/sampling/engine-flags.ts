import v8 from 'node:v8';
import { isMainThread } from 'node:worker_threads';

/*
 * What V8 learns about code stays on the heap, and the sampler cannot tell it from a leak. These switches make it
 * learn early, and not at all while a run is sampled. They change how fast code runs, never what it does.
 */

// Saved at load, before a test can spy on them.
const { cachedDataVersionTag, setFlagsFromString } = v8;

/** The versions of V8 on which the switches are tested: those of Node 20 to 26. */
const TESTED_VERSIONS = /^1[1-4]\./;

/** Flags hold for the whole process, so a worker thread would slow the tests of the others. */
export const canTuneEngine = isMainThread && TESTED_VERSIONS.test(process.versions.v8);

/** In V8 12, switching Turbofan off changes other flags, which switching it on does not change back. */
const COMPILERS = ['sparkplug', 'maglev', ...(process.versions.v8.startsWith('12.') ? [] : ['turbofan'])];

/** The flags that are switched off now, and that the user had on. */
const switchedOff = new Set<string>();

function switchOff(flag: string): () => void {
  setFlagsFromString(`--no-${flag}`);
  switchedOff.add(flag);
  return () => {
    switchedOff.delete(flag);
    setFlagsFromString(`--${flag}`);
  };
}

/** Until the result is called, a function gets its type feedback on its first call, and not on about its eighth. */
export const learnEagerly = (): (() => void) => switchOff('lazy-feedback-allocation');

/** Leaves a flag alone that is off already, by the user's choice or in this version. */
function suspend(flag: string): () => void {
  if (switchedOff.has(flag)) return () => undefined;
  const before = cachedDataVersionTag();
  const restore = switchOff(flag);
  // The tag hashes the flags, and is the only way to tell that this one was on.
  if (cachedDataVersionTag() !== before) return restore;
  switchedOff.delete(flag);
  return () => undefined;
}

/** Until the result is called, inline caches are used but not added to. Each miss is then slow. */
export const stopLearning = (): (() => void) => suspend('use-ic');

function suspendAll(flags: string[]): () => void {
  const restores = flags.map(suspend);
  return () => {
    for (const restore of restores.splice(0)) restore();
  };
}

/** Until the result is called, machine code is used but no more is made. */
export const stopCompiling = (): (() => void) => suspendAll(COMPILERS);

/** Until the result is called, new machine code keeps each function's frame, so the sampler sees who allocates. */
export const stopInlining = (): (() => void) => suspendAll(['maglev-inlining', 'turbo-inlining']);

export function withUsersFlags<Result>(work: () => Result): Result {
  for (const flag of switchedOff) setFlagsFromString(`--${flag}`);
  try {
    return work();
  } finally {
    for (const flag of switchedOff) setFlagsFromString(`--no-${flag}`);
  }
}
