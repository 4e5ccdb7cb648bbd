import { setProjectCode } from '@leaktight/known';
import { beforeEach, describe, expect, test } from 'vitest';
import { Syntax } from '../../src/keeping/code/syntax.ts';
import { fixLine } from '../../src/keeping/fix-line.ts';
import { mayLimitItself, readHolderCode } from '../../src/keeping/holder-code.ts';

const [SOURCE, DEPENDENCY] = ['/app/src/store.js', '/app/node_modules/store/index.js'];

/** Each `^` marks a call on the keeping stack, innermost first. */
function read(marked, url = SOURCE) {
  const parts = marked.split('^');
  const syntax = new Syntax(parts.join(''));
  const frames = parts.slice(1).map((_, index) => ({ url, offset: parts.slice(0, index + 1).join('').length }));
  return readHolderCode({ frames }, () => syntax);
}

const fixFor = (marked, url, measured) => fixLine({ kind: 'code', code: read(marked, url), ...measured });

beforeEach(() => setProjectCode('/app'));

test.each([
  ['jobs', 'function add(job) { jobs.^push(job); }'],
  ['#jobs', 'class Queue { #jobs; add(job) { this.#jobs.^add(job); } }'],
  ['byTopic', 'function on(topic, fn) { const list = byTopic.get(topic); list.^push(fn); }'],
  ['jobs', 'function append(list, item) { list.^push(item); } function add(job) { ^append(jobs, job); }'],
])('the holder is %s in: %s', (name, code) => {
  expect(read(code).name).toBe(name);
});

describe('the fix line', () => {
  test.each([
    ['call the function that `on` returned', 'exports.on = (fn) => { all.^add(fn); return () => all.delete(fn); };'],
    ['call `destroy()`', 'class A { constructor() { all.^add(this); } destroy() { all["delete"](this); } }'],
    [
      'call `close()`',
      'class A { open() { all.^add(this); } #drop() { all.delete(this); } close() { this.#drop(); } }',
    ],
    [
      'call `off()` when',
      'class A { on(f) { this.all.^add(f); } off(f) { this.all.delete(f); } reset() { this.all.clear(); } }',
    ],
    [
      'call `leave()`',
      'class A { join() { all.^add(this); } _drop() { all.delete(this); } leave() { this._drop(); } destroy() { this._drop = this._drop.bind(this); } }',
    ],
    ['nothing removes from `all`', 'function add(x) { all.^push(x); }'],
    ['nothing removes from `all`', 'class A { constructor() { this.all = []; } add(x) { this.all.^push(x); } }'],
    [
      'nothing removes from `all`',
      'class A { add(x) { this.all.^add(x); } } class B { drop(x) { this.all.delete(x); } }',
    ],
    ['remove it in a finally block', 'function run(job) { busy.^add(job); job(); busy.delete(job); }'],
    ['only in a callback', "function track(s) { open.^set(s.id, s); s.on('end', () => open.delete(s.id)); }"],
    ['never used again', 'exports.set = (k, v) => map.^set(k, v); exports.get = (k) => old(k) && map.delete(k);'],
  ])('says "%s" of: %s', (words, code) => {
    expect(fixFor(code)).toContain(words);
  });

  test('does not name a function that only removes what it added itself', () => {
    const code = 'exports.a = (x) => { all.^add(x); }; exports.b = (x) => { all.add(x); all.delete(x); };';
    expect(fixFor(code)).not.toContain('b()');
  });

  test.each([
    ['function add(x) { _private.^push(x); }', {}],
    ['function run(job) { _private.^add(job); job(); _private.delete(job); }', {}],
    ['function add(x) { _private.^push(x); if (_private.length > max) _private.shift(); }', { passedItsLimit: true }],
  ])("never names a dependency's field: %s", (code, measured) => {
    expect(fixFor(code, DEPENDENCY, measured)).toMatch(/^(?!.*_private).*\bstore\b/);
  });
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
