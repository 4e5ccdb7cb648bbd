import { beforeAll, describe, expect, test } from 'vitest';
import { Project } from '../support/project.js';
import { expectVerdictsByTitle, NOT_REPLAYED, RUNNERS } from '../support/verdicts.js';

const metrics = `
const readings = [];
const ids = new Set();
const recent = [];
const subscribers = [];
exports.record = (value) => readings.push(value);
exports.noteId = () => ids.add(ids.size);
exports.recordRecent = (value) => recent.push(value) > 500 && recent.shift();
exports.subscribe = (listener) => subscribers.unshift(listener);
const marks = [];
exports.markTime = () => marks.push(performance.now());
const hits = [];
exports.limitRate = () => {
  while (hits[0] < Date.now() - 600000) hits.shift();
  hits.push(Date.now());
};
`;

const tickets = 'const issued = []; module.exports = () => issued.push(issued.length);';

const growing = `
const { record, noteId, recordRecent, subscribe, limitRate, markTime } = require('./metrics.cjs');
const takeTicket = require('tickets');
const listener = () => {};
const order = [];
const stack = [];
test('leaks a number', () => { record(1); });
test('leaks a number into a set', () => { noteId(); });
test('leaks a function that exists anyway', () => { subscribe(listener); });
test('keeps the last 500 numbers', () => { recordRecent(1); });
test('takes back what it adds', () => { stack.push(1); stack.pop(); });
test('notes a number in its own log', () => { order.push(1); });
test('keeps times for ten minutes', () => { limitRate(); });
test('leaks the time', () => { markTime(); });
test('uses a package that notes numbers', () => { takeTicket(); });
`;

/** Each test would fail, or be listed as unchecked, if watching its calls changed what they do. */
const builtIns = `
const reads = [];
const observed = new Proxy([], { get: (target, key) => (reads.push(key), target[key]) });
class Counted extends Map { get size() { throw new Error('read by the checker'); } }
const counted = new Counted();
test('results and names', () => {
  expect([[].push(1, 2), [1].unshift(0), new Map().set(1, 2).get(1), new Set().add(1).size]).toEqual([2, 2, 2, 1]);
  expect([[].push.name, [].push.length, new Map().set.length]).toEqual(['push', 1, 2]);
  expect(Object.keys(Array.prototype)).toEqual([]);
});
test('array-likes', () => { expect(Array.prototype.push.call({ length: 2 }, 'a')).toBe(3); });
test('errors', () => {
  expect(() => Object.freeze([]).push(1)).toThrow(TypeError);
  expect(() => Map.prototype.set.call({}, 1, 2)).toThrow(TypeError);
});
test('a proxy', () => {
  observed.push(1);
  observed.length = 0;
  expect(reads.splice(0)).toEqual(['push', 'length']);
});
test('a subclass', () => { counted.set('key', 1); });
test('a spy', () => {
  const spy = (globalThis.vi ?? jest).spyOn(Set.prototype, 'add');
  new Set().add('mine');
  const calls = [...spy.mock.calls];
  spy.mockRestore();
  expect(calls).toContainEqual(['mine']);
});
`;

const frozen = `
for (const type of [Set, Map, WeakMap]) Object.freeze(type.prototype);
const kept = [];
test('leaks amid garbage, with a frozen prototype', () => {
  for (let i = 0; i < 20; i++) new Array(20000).fill(0);
  kept.push({});
});
`;

describe.each(RUNNERS)('%s', (runner) => {
  let run;
  beforeAll(async () => {
    const files = { 'growing.test.cjs': growing, 'built-ins.test.cjs': builtIns, 'frozen.test.cjs': frozen };
    run = await new Project({ 'metrics.cjs': metrics, 'node_modules/tickets/index.js': tickets, ...files }).run(runner);
  });

  test('fails the tests that grow a collection, and checks all the others', () => {
    expectVerdictsByTitle(run, 16);
    expect(run.output).not.toMatch(NOT_REPLAYED);
  });

  test('names an array that gains only numbers', () => {
    expect(run.messages['leaks a number']).toMatch(/1 number.*readings: Array +← grows by 1 a run/s);
  });

  test('shows the call that grows it', () => {
    expect(run.messages['leaks a number']).toMatch(/kept at +exports\.record +metrics\.cjs:6/);
  });

  test("only warns of a test's own numbers, which may be a log", () => {
    expect(run.output).toMatch(/order: Array.*(\n +note .*)+a log that the tests keep/);
  });

  test("says nothing of a dependency's own numbers", () => {
    expect(run.output).not.toContain('issued');
  });
});
