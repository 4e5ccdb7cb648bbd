import { setProjectCode } from '@leaktight/known';
import { beforeEach, describe, expect, test } from 'vitest';
import { memoryAdvice, rawMemoryAdvice } from '../marked-code.js';

beforeEach(() => setProjectCode('/app'));

const STORE = 'exports.watch = (fn) => { /*1*/all.add(fn); return () => all.delete(fn); };';
const BUS =
  'class Bus { on(f) { /*1*/this.all.add(f); } off(f) { this.all.delete(f); } reset() { this.all.clear(); } }';

describe('whose leak of memory it is', () => {
  test.each([
    [
      'a test that drops a disposer',
      {
        lib: STORE,
        test: "test('a', () => { /*2*/store.watch(f); }); test('b', () => { const stop = store.watch(f); stop(); });",
      },
      'untidy at 2: call the function that `watch` returned before the test ends',
    ],
    [
      'code that drops a disposer',
      { lib: STORE, app: 'function show() { /*2*/watch(draw); }', test: '/*3*/show();' },
      'leak at 2: call the function that `watch` returned when you are done with it',
    ],
    [
      'a disposer that is passed up',
      {
        lib: STORE,
        app: 'function show() { const stop = /*2*/watch(draw); return { draw, hide: stop }; }',
        test: '/*3*/show();',
      },
      'untidy at 3: call `hide()` on what `show` returned before the test ends',
    ],
    [
      'a class that collects its disposers',
      {
        lib: STORE,
        app: 'class Panel { constructor() { this.stops = []; this.stops.push(/*2*/watch(f)); } leave() { this.stops.forEach((stop) => stop()); } }',
        test: 'const panel = /*3*/new Panel();',
      },
      'untidy at 3: call `leave()` on the `Panel` before the test ends',
    ],
    [
      'a class whose dispose forgets one subscription',
      {
        lib: STORE,
        app: 'class Panel { constructor() { this.a = watch(f); this.b = /*2*/watch(g); } dispose() { this.a(); } }',
        test: '/*3*/new Panel();',
      },
      'leak at 2: call the function that `watch` returned when you are done with it',
    ],
    [
      'subscriptions made in a loop',
      {
        lib: STORE,
        app: 'function all(fs) { const stops = fs./*3*/map((f) => /*2*/watch(f)); return () => { for (const stop of stops) stop(); }; }',
        test: '/*4*/all([f]);',
      },
      'untidy at 4: call the function that `all` returned before the test ends',
    ],
    [
      'a method of the object that was called',
      { lib: BUS, test: '/*2*/bus.on(f);' },
      'untidy at 2: call `bus.off()` before the test ends',
    ],
    [
      'a listener that only its maker has',
      { lib: BUS, app: 'class View { open() { /*2*/bus.on(() => this.draw()); } }', test: '/*3*/view.open();' },
      'leak at 2: call `bus.off()` when you are done with it',
    ],
    [
      'a function of the module that was called',
      {
        lib: 'exports.write = (k, v) => { /*1*/cache.set(k, v); }; exports.remove = (k) => cache.delete(k);',
        test: '/*2*/write(key, 1);',
      },
      'untidy at 2: call `remove()` before the test ends',
    ],
    [
      'a private method behind a public one',
      {
        lib: 'class A { open() { /*1*/all.add(this); } #drop() { all.delete(this); } leave() { this.#drop(); } }',
        test: '/*2*/a.open();',
      },
      'untidy at 2: call `a.leave()` before the test ends',
    ],
    [
      'methods on a prototype',
      {
        lib: 'function A() { /*1*/all.add(this); } A.prototype.leave = function () { all["delete"](this); };',
        test: '/*2*/new A();',
      },
      'untidy at 2: call `leave()` on the `A` before the test ends',
    ],
    [
      'a disposer that is passed to a callback',
      {
        lib: 'function root(setUp) { /*1*/roots.add(setUp); return setUp(() => roots.delete(setUp)); }',
        test: '/*2*/root(() => {});',
      },
      'untidy at 2: call the function that `root` passes to its callback when you are done',
    ],
    [
      'a clean-up whose owner gave the test a disposer',
      {
        lib: 'function root(setUp) { return /*4*/setUp(() => end()); } function boundary() { /*1*/all.add(a); onCleanup(() => all.delete(a)); }',
        test: '/*5*/root((dispose) => { /*2*/boundary(); });',
      },
      'untidy at 5: call the function that `root` passes to its callback when you are done',
    ],
    [
      'an entry that can remove itself',
      {
        lib: 'class Query { free() { this.db.open.delete(this); } } class Db { prepare() { const query = new Query(this); /*1*/this.open.add(query); return query; } }',
        test: '/*2*/db.prepare();',
      },
      'untidy at 2: call `free()` on what `prepare` returned before the test ends',
    ],
    [
      'an answer that is read from the thing, and returned',
      {
        lib: 'function prepare() { /*1*/open.add(id); return { get() {}, free() { open.delete(id); } }; }',
        app: 'function ask() { const query = /*2*/prepare(); const [answer] = query.get(); return answer; }',
        test: '/*3*/ask();',
      },
      'leak at 2: call `free()` on what `prepare` returned when you are done with it',
    ],
    [
      'a list of the test file',
      { test: "test('a', () => { /*1*/seen.push(1); });" },
      'untidy at 1: empty `seen` in teardown, or make it inside the test',
    ],
    [
      'a test that releases, and a release that skips it',
      {
        lib: 'class Job { start() { /*1*/running.add(this); } stop() { if (this.succeeded) running.delete(this); } }',
        test: '/*2*/job.start(); job.stop();',
      },
      'leak at 1: `job.stop()` is called, but `stop` removes it from `running` only when `this.succeeded`: see that this comes true on every path, or release it regardless',
    ],
  ])('%s', (_, files, advice) => {
    expect(memoryAdvice(files)).toBe(advice);
  });

  test.each([
    [
      'empties the whole holder',
      'exports.add = (k) => { /*1*/all.add(k); }; exports.resetCaches = () => { all.clear(); };',
    ],
    [
      'empties it in a loop',
      'exports.add = (k) => { /*1*/all.add(k); }; exports.resetCaches = () => { for (const k of all) all.delete(k); };',
    ],
    [
      'removes in passing',
      'exports.add = (k) => { /*1*/all.set(k, 1); }; exports.get = (k) => { if (old(k)) all.delete(k); return all.get(k); };',
    ],
    [
      'removes only what it added',
      'exports.add = (x) => { /*1*/all.add(x); }; exports.b = (x) => { all.add(x); all.delete(x); };',
    ],
    [
      'sweeps by age',
      'exports.add = (k) => { /*1*/all.set(k, now()); }; exports.sweep = () => { for (const [k, at] of all) if (at < now()) all.delete(k); };',
    ],
    [
      'needs a key that the caller never sees',
      'exports.add = () => { const id = next(); /*1*/all.set(id, 1); }; exports.cancel = (id) => { all.delete(id); };',
    ],
    [
      'invalidates a cache',
      'exports.add = (k) => { if (!all.has(k)) /*1*/all.set(k, load(k)); return all.get(k); }; exports.forget = (k) => { all.delete(k); };',
    ],
    [
      'handles events',
      "class A { constructor(s) { s.on('message', (m) => this.receive(m)); } add(id) { /*1*/all.set(id, 1); } receive(m) { all.delete(m.id); } }",
    ],
    [
      'belongs to another class',
      'class A { add(x) { /*1*/this.all.add(x); } } class B { drop(x) { this.all.delete(x); } }',
    ],
    [
      'removes in a closure of its own',
      'exports.add = (k) => { /*1*/early[k] = 1; }; exports.middleware = (next) => (k) => next(() => { delete early[k]; });',
    ],
  ])('a function that %s is no way to release', (_, lib) => {
    const advice = memoryAdvice({ lib, test: '/*2*/a.add(key);' });
    expect(advice).toMatch(/^leak at 1: /);
    expect(advice).not.toMatch(/: call |resetCaches/);
  });

  test('a function that returns a disposer is not blamed when its caller is out of sight', () => {
    expect(memoryAdvice({ lib: STORE })).toBe(
      'leak: `watch` returns a way to release it: see that its caller uses that',
    );
  });

  test("a library that cannot be read is known by its caller's use of it", () => {
    const files = {
      dependency: 'function add(x) { /*1*/all.add(x); }',
      app: 'class A { open() { this.job = /*2*/schedule(f); } leave() { this.job.stop(); } }',
      test: '/*3*/a.open();',
    };
    expect(memoryAdvice(files)).toBe('untidy at 3: call `a.leave()` before the test ends');
  });

  test("a library's leak is not put down to a teardown that ran", () => {
    const files = {
      dependency: 'function add(x) { /*1*/all.add(x); }',
      test: 'const view = /*2*/mount(A); check(); view.unmount();',
    };
    expect(memoryAdvice(files)).toMatch(/^leak: store keeps/);
  });

  test('an entry that is assigned and returned leads to its caller', () => {
    const dependency =
      'class Query { free() { delete this.db.open[this.id]; } } class Db { prepare() { return (/*1*/this.open[id] = new Query(this)); } }';
    expect(memoryAdvice({ dependency, test: '/*2*/db.prepare();' })).toContain('untidy at 2: call `free()`');
  });

  test('a span processor leads to the span that was not ended', () => {
    const files = {
      lib: 'class Processor { onStart(span) { /*1*/this.open.add(span); } onEnd(span) { this.open.delete(span); } }',
      dependency: `
        class Span { constructor(p) { this._processor = p; /*2*/this._processor.onStart(this); } end() { this._processor.onEnd(this); } }
        class Tracer { startSpan() { const span = /*3*/new Span(this.p); return span; } }`,
      app: "function redact(chunk) { const span = /*4*/tracer.startSpan(); if (chunk.type === 'finish') span.end(); }",
    };
    expect(memoryAdvice(files)).toBe(
      "leak at 4: `redact` calls `span.end()` only when `chunk.type === 'finish'`, which left this one: release it on every path, errors included",
    );
  });

  test('a subject says to unsubscribe, and not to complete it', () => {
    const dependency = `class Subject {
      subscribe(observer) { /*1*/this.observers.push(observer); return new Subscription(() => arrRemove(this.observers, observer)); }
      complete() { while (this.observers.length) this.observers.shift().complete(); } }`;
    expect(memoryAdvice({ dependency, app: 'function show() { /*2*/prices.subscribe(draw); }' })).toBe(
      'leak at 2: unsubscribe from what this call subscribed to when you are done with it',
    );
  });
});

describe('a release that was skipped', () => {
  test.each([
    ['in a finally block', 'function run(job) { /*1*/busy.add(job); job(); busy.delete(job); }'],
    ['except when `job.cached`', 'function run(job) { /*1*/busy.add(job); if (job.cached) return; busy.delete(job); }'],
    ['only in a callback', "function run(s) { /*1*/open.set(s.id, s); s.on('end', () => open.delete(s.id)); }"],
    ['only after an error', 'function run(job) { /*1*/busy.add(job); try { job(); } catch { busy.delete(job); } }'],
  ])('says "%s"', (words, code) => {
    const lib = `${code} function cancel(job) { busy.delete(job); } module.exports = { run, cancel };`;
    expect(memoryAdvice({ lib, test: '/*2*/run(job);' })).toMatch(new RegExp(`^leak at 1: \`run\`.*${words}`));
  });

  test('a custom element that subscribes after it was removed', () => {
    const app =
      'class Icon extends Lit { firstUpdated() { this.stop = /*2*/watch(f); } disconnectedCallback() { this.stop?.(); } }';
    const dependency = 'class Lit { update() { /*3*/this.firstUpdated(); } }';
    expect(memoryAdvice({ lib: STORE, app, dependency })).toMatch(/^leak at 2: .*only if `isConnected`/);
  });
});

describe('React effects', () => {
  const inEffect = (body) =>
    memoryAdvice({
      lib: STORE,
      app: `function A() { useEffect(() => { ${body} }, []); }`,
      dependency: '/*3*/create();',
      test: '/*4*/render(a);',
    });

  test.each([
    [
      '/*2*/watch(f);',
      'leak at 2: return a clean-up from the effect, and in it call the function that `watch` returned',
    ],
    [
      'const stop = /*2*/watch(f); if (!open) return; return stop;',
      'leak at 2: the effect cleans up except when `!open`',
    ],
    ['return /*2*/watch(f);', 'untidy at 4: its clean-up runs when its component or scope ends'],
    ['const stop = /*2*/watch(f); return () => { stop(); };', 'untidy at 4: its clean-up runs when'],
    ['let stop; load().then(() => { stop = /*2*/watch(f); }); return () => stop?.();', 'leak at 2: '],
  ])('%s', (body, advice) => {
    expect(inEffect(body)).toContain(advice);
  });
});

describe('a statement that is itself the mistake', () => {
  test.each([
    'function trace() { const inner = globalThis.fetch; /*1*/globalThis.fetch = (url) => inner(url); }',
    'function trace() { /*1*/globalThis.fetch = wrap(globalThis.fetch); }',
  ])('a wrapper that is installed again: %s', (lib) => {
    expect(memoryAdvice({ lib }, { leak: { className: 'Function' } })).toContain(
      'leak: each call wraps `globalThis.fetch` again: install the wrapper once',
    );
  });

  test("a caller's array is to be copied where it is taken", () => {
    const lib =
      'class Server {\nconstructor(config) { this.plugins = config.plugins ?? []; }\nstart() { /*1*/this.plugins.push(landing()); } }';
    expect(rawMemoryAdvice({ lib })).toMatchObject({ fix: expect.stringContaining('copy it'), changeAt: { line: 2 } });
  });

  test.each([
    ['that was copied', 'class A { constructor(c) { this.all = [...c.all]; } start() { /*1*/this.all.push({}); } }'],
    [
      'that is there to be filled',
      'class A { constructor(all) { this.all = all; } log(line) { /*1*/this.all.push({ line }); } }',
    ],
  ])('an array %s is not', (_, lib) => {
    expect(memoryAdvice({ lib })).toContain('nothing removes from `all`');
  });
});

describe('with no call to name', () => {
  const lib = 'exports.hit = (user) => { /*1*/hits.set(user, 1); }; exports.reset = (user) => { hits.delete(user); };';

  test.each([
    [{ leak: { evidence: 'per-key' } }, 'leak: `hits` keeps an entry for each key: cap it, or sweep expired entries'],
    [{ leak: { evidence: 'per-key' }, broken: 'expiry' }, 'its sweep did not run or did not work'],
    [{ broken: 'limit' }, 'leak: `hits` grew past its limit'],
  ])('a cache needs a bound: %o', (facts, advice) => {
    expect(memoryAdvice({ lib, test: '/*2*/hit(user);' }, facts)).toContain(advice);
  });

  test.each([
    'function load(k) { if (!all.has(k)) /*1*/all.set(k, fetch(k).catch(() => all.delete(k))); return all.get(k); }',
    'function put(k, v) { /*1*/all.set(k, v); } function get(k) { if (isOld(k)) all.delete(k); return all.get(k); }',
  ])('a cache is never told to remove on every path: %s', (code) => {
    expect(memoryAdvice({ lib: code })).toContain('drop the entries that are never used again, or cap them');
  });

  test('a list on the global object is named by its key', () => {
    const code = "function add(x) { if (process.env.NODE_ENV !== 'production') (window[key] ||= [])./*1*/push(x); }";
    expect(memoryAdvice({ lib: code })).toContain('nothing removes from `window[key]`, which is added to only when');
  });

  test.each([
    ['function add(x) { /*1*/_private.push(x); }', {}],
    ['function run(job) { /*1*/_private.add(job); job(); _private.delete(job); }', {}],
    ['function add(x) { /*1*/_private.push(x); if (_private.length > max) _private.shift(); }', { broken: 'limit' }],
  ])("a dependency's field is never named: %s", (dependency, facts) => {
    expect(memoryAdvice({ dependency, test: '/*2*/add(x);' }, facts)).toMatch(/^leak: (?!.*_private).*\bstore\b/);
  });
});
