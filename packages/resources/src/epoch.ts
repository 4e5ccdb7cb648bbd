import { recordDeferred } from './deferred.ts';

let epoch = 1;

export function currentEpoch(): number {
  return epoch;
}

/**
 * Starts a new epoch. This happens whenever a test, suite or scope starts or ends, so comparing
 * epochs tells whether something was made within the running test or before it.
 */
export function nextEpoch(): number {
  recordDeferred();
  return ++epoch;
}
