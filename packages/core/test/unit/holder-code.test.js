import { setProjectCode } from '@leaktight/known';
import { beforeEach, describe, expect, test } from 'vitest';
import { Syntax } from '../../src/keeping/code/syntax.ts';
import { boundsSuggestedBy, readHolderCode } from '../../src/keeping/holder-code.ts';

const SOURCE = '/app/src/store.js';

/** Each `^` marks a call on the keeping stack, innermost first. */
function read(marked, url = SOURCE) {
  const parts = marked.split('^');
  const syntax = new Syntax(parts.join(''));
  const frames = parts.slice(1).map((_, index) => ({ url, offset: parts.slice(0, index + 1).join('').length }));
  return readHolderCode({ frames }, () => syntax);
}

beforeEach(() => setProjectCode('/app'));

test.each([
  ['jobs', 'function add(job) { jobs.^push(job); }'],
  ['#jobs', 'class Queue { #jobs; add(job) { this.#jobs.^add(job); } }'],
  ['byTopic', 'function on(topic, fn) { const list = byTopic.get(topic); list.^push(fn); }'],
  ['jobs', 'function append(list, item) { list.^push(item); } function add(job) { ^append(jobs, job); }'],
])('the holder is %s in: %s', (name, code) => {
  expect(read(code).name).toBe(name);
});

describe('limits', () => {
  test.each([
    [['map.size', 'max'], 'function put(k) { map.^set(k); if (map.size > max) map.delete(first()); }'],
    [['list.length', 'LIMIT'], 'function put(x) { if (list.length >= LIMIT) return; list.^push(x); }'],
    [['n', 'max'], 'function put(x) { list.^push(x); if (full()) list.shift(); } const full = () => n > max;'],
    [[undefined, 'max'], 'function put(x) { list.^push(x); list = list.slice(-max); }'],
  ])('%j is read in: %s', (sides, code) => {
    expect(read(code).gauges.map(({ left, right }) => [left, right])).toContainEqual(sides);
  });

  test('a comparison is read without its side effect', () => {
    const [gauge] = read('function put(x) { list.^push(x); if (++count > max) list.shift(); }').gauges;
    expect(gauge).toMatchObject({ left: 'count', right: 'max' });
  });
});

test.each([
  [[], 'function add(x) { all.^add(x); } function drop(x) { all.delete(x); }'],
  [[], 'function on(f) { all.^push(f); } function off(f) { const i = all.indexOf(f); if (i >= 0) all.splice(i, 1); }'],
  [
    [],
    'function on(f) { all.^push(f); } function off(f) { for (let i = 0; i < all.length; i++) if (all[i] === f) all.splice(i, 1); }',
  ],
  [[], 'function log(r) { if (r.status > 499) return; all.^push(r); }'],
  [['limit'], 'function add(x) { all.^push(x); if (all.length > MAX_TIME_SAMPLES) all.shift(); }'],
  [['limit'], 'function add(x) { all.^push(x); if (++n > most) { all.shift(); n--; } }'],
  [['limit'], 'function add(x) { all.^push(x); all = all.slice(-most); }'],
  [['limit'], 'function add(x) { all.^push(x); trim(all); }'],
  [
    ['limit'],
    'function keep(list, x) { list.^push(x); if (list.length > 9) list.shift(); } const add = (x) => ^keep(all, x);',
  ],
  [['expiry'], 'function add(x, a, b) { while (all[0].c < a - b) all.shift(); all.^push(x); }'],
  [['expiry'], 'function add(x) { all.^push(x); } function tidy(t) { all = all.filter((one) => one.at > t); }'],
  [['soak'], 'function add(x) { if (!all.includes(x)) all.^push(x); }'],
])('the bounds %j are suggested, whatever the names, by: %s', (bounds, code) => {
  expect(boundsSuggestedBy(read(code), true)).toEqual(bounds);
});

test.each([
  [true, 'let n = 0; function add(x) { const id = "r" + ++n; all.^set(id, x); }'],
  [true, 'function add(key, x) { all.^set(key, x); } let n = 0; function use() { ^add(n++, 1); }'],
  [false, 'let n = 0; function add(x) { all.^set(n++ % 300, x); }'],
  [false, 'let n = 0; function add(x) { all.^set(n++, x); if (n > 99) n = 0; }'],
  [false, 'function add(x) { all.^set(nextKey(), x); }'],
])('its keys come from a counter that only goes up, %s, in: %s', (isCounted, code) => {
  expect(read(code).hasCountedKeys).toBe(isCounted);
});

test.each([
  [true, true, 'const all = []; function add(x) { all.^push(x); }'],
  [true, true, '(function (module, exports) { const all = []; exports.add = (x) => all.^push(x); })'],
  [true, false, 'const state = require("./state"); function add(x) { state.all.^push(x); }'],
  [false, false, 'function make() { const all = []; return (x) => all.^push(x); }'],
  [false, false, 'class A { add(x) { this.all.^push(x); } }'],
])("it is its module's state, %s, and own variable, %s, in: %s", (isModuleState, isModuleVariable, code) => {
  expect(read(code)).toMatchObject({ isModuleState, isModuleVariable });
});

test.each([
  [['byTimer'], 'function put(k) { map.^set(k); setTimeout(() => map.delete(k), 9); }'],
  [['onAdding'], 'function put(k) { for (const [o, t] of map) if (t < Date.now()) map.delete(o); map.^set(k); }'],
  [['onAdding'], 'function put(k) { for (const [o, t] of map) if (t < clock()) map.delete(o); map.^set(k); }'],
  [[], 'function put(k) { map.^set(k); } function get(k) { if (map.get(k) < Date.now()) map.delete(k); }'],
])('sweeps %j in: %s', (ways, code) => {
  const { sweeps } = read(code);
  expect(Object.keys(sweeps).filter((way) => sweeps[way])).toEqual(ways);
});

test.each([
  [true, 'afterAll(() => { for (const close of list) close(); });'],
  [true, 'function closeAll() { list.forEach(close); } afterEach(closeAll);'],
  [false, 'afterAll(() => server.close());'],
])('teardown consumes the list, %s: %s', (consumes, teardown) => {
  const code = read(`test('a', () => { list.^push(f); }); ${teardown}`, '/app/a.test.js');
  expect(code.isVisitedByTeardown).toBe(consumes);
});
