import v8 from 'node:v8';
import { isMainThread } from 'node:worker_threads';

/*
 * What V8 learns about code stays on the heap, and the sampler cannot tell it from a leak. These two switches make it
 * learn early, and not at all while a run is sampled. They change how fast code runs, never what it does.
 */

// Saved at load, before a test can spy on them.
const { cachedDataVersionTag, setFlagsFromString } = v8;

/** The versions of V8 on which the switches are tested: those of Node 20 to 26. */
const TESTED_VERSIONS = /^1[1-4]\./;

/** Flags hold for the whole process, so a worker thread would slow the tests of the others. */
export const canTuneEngine = isMainThread && TESTED_VERSIONS.test(process.versions.v8);

/** Until the result is called, a function gets its type feedback on its first call, and not on about its eighth. */
export function learnEagerly(): () => void {
  setFlagsFromString('--no-lazy-feedback-allocation');
  return () => setFlagsFromString('--lazy-feedback-allocation');
}

/** Until the result is called, inline caches are used but not added to. Each miss is then slow. */
export function stopLearning(): () => void {
  const before = cachedDataVersionTag();
  setFlagsFromString('--no-use-ic');
  // The tag hashes the flags, and is the only way to tell that the user had set this one.
  const wasOn = cachedDataVersionTag() !== before;
  return () => wasOn && setFlagsFromString('--use-ic');
}
