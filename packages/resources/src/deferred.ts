import { nextTick } from './clock.ts';

// Most of the timers and listeners that a hot loop makes are gone a moment later. So they are only
// noted at first, and get a full record at the end of the batch if they are still there. A batch
// ends at the next tick, which comes before any timer can fire.

/** A noted item is held strongly, so a loop that never yields must have its batch ended after this many. */
const LARGEST_BATCH = 1024;

let jobs: (() => void)[] = [];
let size = 0;
let batch = 0;
let isTickPending = false;

/** Changes whenever a batch ends. */
export function currentBatch(): number {
  return batch;
}

/** Ends the batch now. Whoever reads the records, or ends a test, calls this first. */
export function recordDeferred(): void {
  batch++;
  size = 0;
  if (jobs.length === 0) return;
  const due = jobs;
  jobs = [];
  for (const job of due) job();
}

function onTick(): void {
  isTickPending = false;
  recordDeferred();
}

export function endBatchAtNextTick(): void {
  if (!isTickPending) nextTick(onTick);
  isTickPending = true;
}

export function atEndOfBatch(job: () => void): void {
  jobs[jobs.length] = job;
  endBatchAtNextTick();
}

/** Called for each thing that is noted. */
export function countDeferred(): void {
  if (++size >= LARGEST_BATCH) recordDeferred();
}
