import { describe, expect, test } from 'vitest';
import { runsUntilMeeting } from '../../src/funnel/prove/approach.ts';
import { doubtAboutExpiry, isExhausted, runsRequired } from '../../src/funnel/prove/doubts.ts';
import { GrowthLog } from '../../src/funnel/prove/growth-log.ts';

const codeWith = (sweeps, rest) => ({
  sweeps: { byTimer: false, onAdding: false, onReading: false, ...sweeps },
  range: 0,
  removes: true,
  ...rest,
});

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

describe('a growth log', () => {
  function logOf(sizes) {
    let size = 0;
    const log = new GrowthLog(() => size);
    for (const next of sizes) {
      log.runStarts();
      size = next;
      log.runEnded();
    }
    return log;
  }

  test('counts only the runs that grew', () => {
    expect(logOf([1, 2, 3, 3, 4])).toMatchObject({ grew: 4, total: 5, hasStopped: false });
  });

  test('has stopped when a holder that empties itself reaches no new size', () => {
    expect(logOf([1, 2, 3, 0, 1, 2, 3, 0, 1]).hasStopped).toBe(true);
  });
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
  expect(doubtAboutExpiry(codeWith(sweeps), trial) !== undefined).toBe(isInDoubt);
});

test('keys that come round again, and code that cannot be read, take more runs', () => {
  expect(runsRequired(codeWith({}), 'Map')).toBe(0);
  expect(runsRequired(codeWith({}, { range: 300 }), 'Map')).toBeGreaterThan(300);
  expect(runsRequired(codeWith({}, { range: 300, removes: false }), 'Array')).toBe(0);
  expect(runsRequired(undefined, 'Map')).toBeGreaterThan(500);
});

test.each([
  [true, { hung: true }, { grew: 3, total: 3 }, codeWith({})],
  [false, { hung: true }, { grew: 2, total: 3 }, codeWith({})],
  [false, { hung: true }, { grew: 3, total: 3 }, codeWith({ byTimer: true })],
  [true, { failedAgain: true }, { grew: 9, total: 9 }, codeWith({}, { removes: true })],
  [false, { failedAgain: true }, { grew: 9, total: 9 }, codeWith({})],
])('a pool was used up, %s: %j after %j', (verdict, candidate, runs, code) => {
  expect(isExhausted(candidate, runs, code)).toBe(verdict);
});
