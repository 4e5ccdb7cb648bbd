import { recordDeferred } from './deferred.ts';

let epoch = 1;

export function currentEpoch(): number {
  return epoch;
}

/** Called when a test, suite or scope starts or ends, so that what was made within it can be told from the rest. */
export function nextEpoch(): number {
  recordDeferred();
  return ++epoch;
}
