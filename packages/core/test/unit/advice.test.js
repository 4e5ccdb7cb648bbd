import { setProjectCode } from '@leaktight/known';
import { beforeEach, describe, expect, test } from 'vitest';
import { fixLine } from '../../src/advice/fix-line.ts';
import { readRelease } from '../../src/advice/release.ts';
import { Syntax } from '../../src/keeping/code/syntax.ts';

const [SOURCE, DEPENDENCY] = ['/app/src/store.js', '/app/node_modules/store/index.js'];

/** Each `^` marks a call on the keeping stack, innermost first. */
function read(marked, url = SOURCE) {
  const parts = marked.split('^');
  const syntax = new Syntax(parts.join(''));
  const frames = parts.slice(1).map((_, index) => ({ url, offset: parts.slice(0, index + 1).join('').length }));
  return readRelease({ frames }, () => syntax);
}

const fixFor = (marked, url, measured) => fixLine({ kind: 'code', code: read(marked, url), ...measured });

beforeEach(() => setProjectCode('/app'));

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
