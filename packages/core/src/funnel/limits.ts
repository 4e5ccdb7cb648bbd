import { MEGABYTE } from '../replay/memory-guard.ts';

// The funnel's budgets and thresholds. Those in milliseconds decide only how much is tried: time never fails a test.

export const SAMPLING = {
  /** Recording every allocation costs about a tenth of a second for each megabyte. This much is always affordable. */
  lightBytes: MEGABYTE / 4,
  /** What the other tests of a file may allocate together and still be sampled exactly. */
  exactBytes: 3 * MEGABYTE,
  /** Bytes between samples. Few and far apart, because each interval in use costs a pass of its own. */
  fineInterval: 2048,
  coarseInterval: 65_536,
  /** Above this many at the fine interval, a test gets the coarse one. */
  samplesPerRun: 20_000,
  /** A mock or a matcher that a test keeps is many objects. Fewer samples, from the runner's code, are V8's caches. */
  leastFromRunner: 8,
  /** V8's inline caches and boxed numbers are this small or smaller, and come from every function. */
  cacheEntryBytes: 16,
};

export const SCREEN = {
  /** Two sampled runs are deceived less often than one, which counts when each further run takes this long. */
  slowRunMs: 500,
  /** Each collection that a run adds to costs an entry in a WeakMap. Beyond this many, a census is cheaper. */
  mostCollections: 300_000,
  /** Stacks taken in a test's first replay, which are all there is when its second one hangs. */
  earlyStacks: 24,
  /** Some garbage, such as a dead object's keys, outlives one collection. A pass as long as this many affords two. */
  collectionsPerPass: 5,
};

export const KEEPERS = {
  /** Runs that show a keeper's growth before anything is proved. One of them may add nothing. */
  watchRuns: 4,
  /** A holder that reaches no new size in this many runs has stopped growing. */
  stillRuns: 6,
  /** Runs over which the two sides of a comparison are read, to see whether they close in. */
  gaugeRuns: 4,
  /** A limit this few runs away is always reached by running. */
  nearLimitRuns: 64,
  /** Entries. A larger limit protects nobody, and a holder is never padded further. */
  largestLimit: 1_000_000,
  /** Sizes to which a holder is padded when another function may trim it. Each is tried only if the last ran quickly. */
  blindSizes: [1100, 11_000, 110_000],
  /** How far the clocks move at each step: in turn a minute, an hour, a day, a month and a year, each with some over. */
  clockStepsMs: [70e3, 4e6, 9e7, 3e9, 3.5e10],
  /** The share of the replays' entries that must go for a holder to count as expiring. */
  expiredShare: 0.75,
};

export const CONFIRM = {
  /** Bytes a run. Compiler noise is never this large, and more rounds of such a leak would fill the heap. */
  unmistakableBytes: 16 * MEGABYTE,
  /** With fewer, a value that each run replaces looks like a leak that skips a run. */
  roundsToTellSkips: 3,
  /** For each megabyte allocated, and for each megabyte of heap. They decide how many rounds a step takes. */
  exactSamplingMs: 100,
  collectionMs: 1,
  /** V8 can go on learning a test's code for dozens of runs. These bound the wait for that to end. */
  warmUp: { mostRuns: 48, leastRuns: 8, ms: 1500, bytes: 32 * MEGABYTE, sampledRounds: 2 },
};

export const SOAK = {
  /** Runs. A cap of up to 500 shows within them, even one that the holder's code does not reveal. */
  runs: 510,
  /** A soak that nothing in the code calls for is made only where it takes and leaves less than this. */
  optionalMs: 1200,
  optionalBytes: 8 * MEGABYTE,
  /** What a file's soaks may add to the heap. */
  memoryBytes: 128 * MEGABYTE,
};

export const EXPLAIN = {
  /** Runs between two marks in V8's object ids, for quick tests and for slow or large ones. */
  windowRuns: 5,
  shortWindowRuns: 2,
  slowRunMs: 500,
  /** After a mark, V8 may walk the heap on any turn of the event loop. Ending that costs about this many walks. */
  affordableTurns: 10,
  /** A run that is idle for longer waits on timers, and one long pause could change their order. */
  waitingMs: 3,
  /** Walking this much heap in one run would bring the test near its timeout. */
  mostWalkedBytes: 256 * MEGABYTE,
  /** Rough costs for each megabyte of heap. They only decide how suspects are grouped. */
  markMs: 8,
  snapshotMs: 60,
  /** Up to this share of `confirmMs`, trying every suspect is cheaper than risking a second snapshot. */
  cheapShare: 0.15,
  /** The share of a suspect's leftovers that must come from a leaking test's places for the two to be alike. */
  alikeShare: 0.5,
  /** About how many times longer a run takes under the sampler. */
  sampledSlowdown: 10,
};

export const WASM = {
  /** Most growth in a test's first runs ends within this many more. */
  trialRuns: 4,
  /** Growth that goes on for this long, or this far, is not a cache filling or a module's own collector waiting. */
  runsToProve: 500,
  bytesToProve: 8 * MEGABYTE,
  /** Each pass ends with teardown, which may free what the next one uses. */
  leastPasses: 4,
  /** Less than this in each run is a counter, or an allocator settling. */
  leastBytesPerRun: 8,
};
