import { expect, test } from 'vitest';
import { runsUntilMeeting } from '../../src/experiments/approach.ts';
import { whyExpiryIsUntried } from '../../src/experiments/expiry.ts';

test.each([
  [[1, 2, 3, 4], 1000, 996],
  [[10, 20, 20, 30], 100, 7],
  [[4, 4, 4, 4], 1000, undefined],
  [[1, 2, 3, 4], 0, undefined],
  [[1, 2, 3, 4], Number.POSITIVE_INFINITY, undefined],
  [[1, 2, 300, 301], 1000, undefined],
])('sizes %j meet a limit of %d in %s runs', (sizes, limit, runs) => {
  expect(runsUntilMeeting(sizes.map((size) => [size, limit]))).toBe(runs);
});

test.each([
  [false, {}, { movedClocks: false }],
  [false, { byTimer: true }, { movedClocks: true }],
  [true, { byTimer: true }, { movedClocks: false }],
  [false, { onAdding: true }, { movedClocks: true, checkedAge: true, readClock: true }],
  [false, { onAdding: true }, { movedClocks: true, checkedAge: false }],
  [true, { onAdding: true }, { movedClocks: true, checkedAge: true, readClock: false }],
  [true, { onReading: true }, { movedClocks: true }],
])('expiry stays in doubt, %s: sweeps %j, tried %j', (isInDoubt, sweeps, trial) => {
  expect(whyExpiryIsUntried(sweeps, trial) !== undefined).toBe(isInDoubt);
});
