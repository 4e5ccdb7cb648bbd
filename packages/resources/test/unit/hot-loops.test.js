import { EventEmitter } from 'node:events';
import fc from 'fast-check';
import { JSDOM } from 'jsdom';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { nextEpoch, patchRealm, recordDeferred, startTracker, stopTracker } from '../../src/index.ts';

const LOOP = 5000;
const { window } = new JSDOM();
let records = [];
const tracker = { recorderFor: () => (resource) => records.push(resource), nextRequestNumber: () => 1 };

function stillOpen() {
  recordDeferred();
  return records.filter((record) => record.state() === 'open');
}
const makersOfWhatIsOpen = () => stillOpen().map(({ frames }) => frames[0].functionName);

/** Only the listeners of a source that is older than the test are recorded. */
function aged(source) {
  nextEpoch();
  return source;
}

beforeAll(() => {
  patchRealm(globalThis);
  patchRealm(window);
  startTracker(tracker);
});
beforeEach(() => {
  nextEpoch();
  records = [];
});
afterEach(() => {
  for (const record of stillOpen()) record.release();
});
afterAll(() => stopTracker(tracker));

function emitter() {
  const bus = aged(new EventEmitter().setMaxListeners(0));
  return { add: bus.on.bind(bus), remove: bus.off.bind(bus) };
}

function eventTarget() {
  const target = aged(new EventTarget());
  return { add: target.addEventListener.bind(target), remove: target.removeEventListener.bind(target) };
}

describe.each([emitter, eventTarget])('a hot loop on an %o', (makeSource) => {
  test('records few of the listeners that come and go', () => {
    const { add, remove } = makeSource();
    for (let i = 0; i < LOOP; i++) {
      const listener = () => i;
      add(`reply ${i}`, listener);
      remove(`reply ${i}`, listener);
    }
    expect(stillOpen()).toEqual([]);
    expect(records.length).toBeLessThan(LOOP / 10);
  });

  test('keeps the line of each listener that stays, before, in and after it', () => {
    const { add, remove } = makeSource();
    const listener = () => {};
    const before = () => add('x', function early() {});
    const sameText = () => add('x', () => {});
    const otherEvent = () => add('y', listener);
    const within = () => add('x', function late() {});
    before();
    for (let i = 0; i < LOOP; i++) {
      add('x', listener);
      if (i === LOOP / 2) within();
      remove('x', listener);
    }
    sameText();
    otherEvent();
    expect(makersOfWhatIsOpen()).toEqual(['before', 'within', 'sameText', 'otherEvent']);
  });

  test('finds the one listener that it skipped removing', () => {
    const { add, remove } = makeSource();
    function subscribe(i) {
      const listener = () => i;
      add('x', listener);
      if (i !== 3000) remove('x', listener);
    }
    for (let i = 0; i < LOOP; i++) subscribe(i);
    expect(makersOfWhatIsOpen()).toEqual(['subscribe']);
    expect(stillOpen()[0].thing()()).toBe(3000);
  });
});

test.each([
  ['Node', globalThis],
  ['a window', window],
])('a hot loop of the timers of %s records few, and finds the one that it did not clear', async (_, realm) => {
  function debounce(i) {
    const timer = realm.setTimeout(() => i, 60_000);
    if (i !== LOOP - 1) realm.clearTimeout(timer);
  }
  for (let i = 0; i < LOOP; i++) debounce(i);
  await new Promise((done) => process.nextTick(done));
  expect(records.filter((record) => record.state() === 'open')).toMatchObject([{ delay: 60_000 }]);
  expect(makersOfWhatIsOpen()).toEqual(['debounce']);
  expect(records.length).toBeLessThan(LOOP / 10);
});

test('however listeners are added and removed, there is one open record for each that is attached', () => {
  const step = fc.record({
    action: fc.constantFrom('on', 'off', 'once', 'emit', 'prependListener', 'both', 'look'),
    which: fc.nat(2),
    times: fc.constantFrom(1, 2, 40, 450),
  });
  const property = fc.property(fc.array(step, { maxLength: 8 }), (steps) => {
    const bus = aged(new EventEmitter().setMaxListeners(0));
    const listeners = [() => 0, () => 1, () => 2];
    records = [];
    for (const { action, which, times } of steps) {
      if (action === 'look') stillOpen();
      for (let i = 0; i < times && action !== 'look'; i++) {
        if (action === 'both') bus.on('x', listeners[which]).off('x', listeners[which]);
        else bus[action]('x', listeners[which]);
      }
    }
    const attached = bus.rawListeners('x');
    const recorded = stillOpen().map((record) => record.thing());
    const copiesIn = (list) => listeners.map((listener) => list.filter((one) => one === listener).length);
    expect([recorded.length, copiesIn(recorded)]).toEqual([attached.length, copiesIn(attached)]);
  });
  fc.assert(property, { seed: 7, numRuns: 100 });
});
