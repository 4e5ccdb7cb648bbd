import { setProjectCode } from '@leaktight/known';
import { beforeEach, describe, expect, test } from 'vitest';
import { Syntax } from '../../src/keeping/code/syntax.ts';
import { mayLimitItself, readHolderCode } from '../../src/keeping/holder-code.ts';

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

  test('a holder that only another call empties has none', () => {
    expect(mayLimitItself(read('function add(x) { all.^add(x); } function drop(x) { all.delete(x); }'))).toBe(false);
  });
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
  expect(code.isConsumedByTeardown).toBe(consumes);
});
