import { beforeAll, describe, expect, test } from 'vitest';
import { Project } from '../support/project.js';
import { expectVerdictsByTitle, NOT_REPLAYED, RUNNERS } from '../support/verdicts.js';

const orders = `const openOrders = [];
class Order { constructor(id) { this.id = id; } }
exports.handleOrder = function handleOrder(id) {
  openOrders.push(new Order(id));
};
`;

const leaks = `
const { handleOrder } = require('./orders.cjs');
const names = new Set();
const uploads = [];
const key = {};
const extras = new WeakMap([[key, []]]);
const seenByHook = [];
const hot = [];
const amidGarbage = [];
let next = 0;
let chain = null;
for (let i = 0; i < 300000; i++) chain = { previous: chain };
function record(into, value) { into.push({ value }); }
for (let i = 0; i < 200000; i++) record([], i);

test('leaks an object', () => handleOrder(7));
test('a neighbour', () => { const local = [{}]; expect(local).toHaveLength(1); });
test('leaks a string', () => { names.add('user-' + next++); });
test('leaks a buffer', () => { uploads.push(Buffer.alloc(100000)); });
test('leaks behind a WeakMap', () => { extras.get(key).push({}); });
test('leaks in a long chain', () => { chain = { previous: chain }; });
test('leaks in optimised code', () => record(hot, 1));
test('leaks amid garbage', () => {
  for (let i = 0; i < 30; i++) new Array(20000).fill(0);
  amidGarbage.push({});
});
describe('with a leaking hook', () => {
  beforeEach(() => { seenByHook.push({}); });
  test('leaks in its hook', () => {});
});
describe('with state made for the suite', () => {
  let app;
  beforeAll(() => { app = { sessions: new Map() }; });
  test('leaks into the suite', async () => { await null; app.sessions.set(next++, {}); });
});
`;

const clean = `
const mocks = globalThis.vi ?? jest;
const lru = new Map();
const untilFull = [];
const weak = new WeakMap();
const emptiedLater = [];
const emptiedByNext = [];
const shared = mocks.fn();
let next = 0;
let latest;
let lazy;
afterAll(() => { emptiedLater.length = 0; });

test('a cache that evicts at 500', () => {
  lru.set(next++, {});
  if (lru.size > 500) lru.delete(lru.keys().next().value);
});
test('a cache that stops at 500', () => { if (untilFull.length < 500) untilFull.push({}); });
test('a value that is replaced', () => { latest = { big: new Array(1000).fill(1) }; });
test('a value made once', () => { lazy ??= { made: true }; });
test('weak holders', () => { weak.set({}, {}); latest = new WeakRef({}); });
test('emptied by afterAll', () => { emptiedLater.push({}); });
test('filled by one test', () => { emptiedByNext.push({}); });
test('emptied by the next', () => { emptiedByNext.length = 0; });
test('mocks', () => {
  const local = mocks.fn(() => ({}));
  local({});
  shared({});
  expect(shared).toHaveBeenCalledTimes(1);
});
test('snapshots', () => { expect({ a: 1 }).toMatchSnapshot(); });
`;

describe.each(RUNNERS)('%s', (runner) => {
  let run;
  beforeAll(async () => {
    const project = new Project({ 'orders.cjs': orders, 'leaks.test.cjs': leaks, 'clean.test.cjs': clean });
    run = await project.run(runner);
  });

  test('fails the tests that leak, and no other', () => {
    expectVerdictsByTitle(run, 20);
    expect(run.output).not.toMatch(NOT_REPLAYED);
    expect(run.code).toBe(1);
    expect(run.json).toMatchObject({ numFailedTests: 9, numPassedTests: 11, success: false });
  });

  test('says what leaked, where it was made and who holds it', () => {
    const message = run.messages['leaks an object'];
    expect(message).toMatch(/\+ 1 Order/);
    expect(message).toMatch(/kept at +(exports\.)?handleOrder +orders\.cjs:4/);
    expect(message).toMatch(/openOrders: Array +← grows by 1 a run/);
    expect(message).toContain('id: 7');
  });

  test.each([
    ['leaks a string', /names: Set/],
    ['leaks a buffer', /(97\.\d|98|100(\.\d)?) [kK]i?B/],
    ['leaks behind a WeakMap', /extras/],
    ['leaks in a long chain', /chain/],
    ['leaks in optimised code', /hot: Array/],
    ['leaks amid garbage', /amidGarbage: Array/],
    ['leaks into the suite', /sessions: Map/],
  ])('explains: %s', (title, pattern) => {
    expect(run.messages[title]).toMatch(pattern);
  });
});
