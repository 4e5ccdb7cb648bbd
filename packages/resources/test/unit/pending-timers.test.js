import { JSDOM } from 'jsdom';
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { patchRealm, pendingTimers, startTracker, stopTracker, timerAtWork } from '../../src/index.ts';

const tracker = { recorderFor: () => () => {}, nextRequestNumber: () => 1 };
const { window } = new JSDOM();

beforeAll(() => {
  patchRealm(globalThis);
  patchRealm(window);
  startTracker(tracker);
});
afterEach(() => {
  for (const timer of pendingTimers()) timer.release();
});
afterAll(() => stopTracker(tracker));

describe.each([
  ['Node', globalThis],
  ['a window', window],
])('the timers of %s', (_, realm) => {
  test('a timeout is over once it is fired', () => {
    const calls = [];
    realm.clearTimeout(realm.setTimeout(() => calls.push('cleared'), 50_000));
    realm.setTimeout((...args) => calls.push([args, timerAtWork()]), 60_000, 'a', 'b');
    const [timer, ...others] = pendingTimers();
    expect([timer.delay, timer.repeats, timer.keepsAlive(), others]).toEqual([60_000, false, true, []]);
    timer.fireNow();
    timer.fireNow();
    expect(calls).toEqual([[['a', 'b'], undefined]]);
    expect(pendingTimers()).toEqual([]);
  });

  test('an interval goes on', () => {
    let calls = 0;
    realm.setInterval(() => calls++, 60_000);
    for (let round = 0; round < 3; round++) pendingTimers()[0].fireNow();
    expect(calls).toBe(3);
  });
});

test("an unref'd timeout that refreshes itself is pending again", () => {
  const handle = setTimeout(() => handle.refresh(), 60_000).unref();
  pendingTimers()[0].fireNow();
  expect(pendingTimers().map((timer) => [timer.repeats, timer.keepsAlive()])).toEqual([[true, false]]);
});
