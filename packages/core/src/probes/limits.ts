import { MEGABYTE } from '../replay/memory-guard.ts';

// How much the probes try. Those in milliseconds can only leave a holder undecided: time never fails a test.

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
  /** Some garbage, such as a dead object's keys, outlives one collection. A pass as long as this many affords two. */
  collectionsPerPass: 5,
};

export const EXPERIMENTS = {
  /** Runs that show whether a holder grows at all. One of them may add nothing. */
  watchRuns: 4,
  /** A holder that reaches no new size in this many runs has stopped growing. */
  stillRuns: 6,
  /** Runs over which the two sides of a comparison are read, to see whether they close in. */
  gaugeRuns: 4,
  /** A limit this few runs away is always reached by running. */
  nearLimitRuns: 64,
  /** Entries. A holder is never padded further. */
  mostPadding: 1_000_000,
  /** Sizes to which a holder is padded when another function may trim it. */
  blindSizes: [1100, 11_000, 110_000],
  /** How far the clocks move at each step: in turn a minute, an hour, a day, a month and a year, each with some over. */
  clockStepsMs: [70e3, 4e6, 9e7, 3e9, 3.5e10],
  /** The share of the replays' entries that must go for a holder to count as expiring. */
  expiredShare: 0.75,
  /** Up to 500 keys come round again within this many runs. */
  soakRuns: 510,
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

export const SNAPSHOT = {
  /**
   * A snapshot takes about ten times the heap's memory. Where the keeping statement is known, it only adds the size and
   * the owner to the report, so it is taken only of a heap below these. A module's variable needs no owner.
   */
  forSizeBytes: 56 * MEGABYTE,
  forOwnerBytes: 160 * MEGABYTE,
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
  /** Where the sampler must soak in a snapshot's place, it stops when a test has left this much. */
  mostSoakedBytes: 128 * MEGABYTE,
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
