import { setProjectCode } from '@leaktight/known';
import { transformSync } from '@swc/core';
import ts from 'typescript';
import { beforeEach, describe, expect, test } from 'vitest';
import { resourceAdvice } from '../marked-code.js';

beforeEach(() => setProjectCode('/app'));

const USE_LISTENER = `function useListener(target, event, handler) {
  /*1*/target.addEventListener(event, handler);
  const stop = () => target.removeEventListener(event, handler);
  onScopeDispose(stop);
  return stop;
}`;

describe('whose resource it is', () => {
  test.each([
    ["the test's own", 'timer', { test: '/*1*/setInterval(f, 1);' }, 'untidy at 1: what suits its kind'],
    [
      'a timer that nothing can clear',
      'timer',
      { lib: 'class A { start() { /*1*/setInterval(f, 1); } stop() { this.on = false; } }', test: '/*2*/a.start();' },
      'leak at 1: what suits its kind',
    ],
    [
      'a timer that is returned',
      'timer',
      { lib: 'const poll = () => /*1*/setInterval(f, 1).unref();', test: '/*2*/poll();' },
      'untidy at 2: pass what `poll` returned to `clearInterval()` before the test ends',
    ],
    [
      'a service that starts a poller and cannot stop it',
      'timer',
      {
        lib: 'class Poller { start() { this.t = /*1*/setInterval(f, 1); } stop() { clearInterval(this.t); } }',
        app: 'class Service { open() { /*2*/this.poller.start(); } close() { this.db.end(); } }',
        test: '/*3*/service.open();',
      },
      'leak at 2: call `this.poller.stop()` when you are done with it',
    ],
    [
      'a stop that ran, and cleared only the latest timer',
      'timer',
      {
        lib: 'class A { start() { this.t = /*1*/setInterval(f, 1); } stop() { clearInterval(this.t); } }',
        test: '/*2*/a.start(); a.start(); a.stop();',
      },
      'leak at 1: `a.stop()` is called, but this one stayed',
    ],
    [
      'a constructor that starts itself',
      'timer',
      {
        lib: 'class A { constructor() { /*2*/this.start(); } start() { this.t = /*1*/setInterval(f, 1); } restart() { this.stop(); this.start(); } stop() { if (this.t) clearInterval(this.t); } }',
        test: '/*3*/new A();',
      },
      'untidy at 3: call `stop()` on the `A` before the test ends',
    ],
    [
      'timers kept by key',
      'timer',
      {
        lib: 'export function plan(id) { timers.set(id, /*1*/setTimeout(f, 1e6)); } export function cancel(id) { clearTimeout(timers.get(id)); }',
        test: '/*2*/plan(7);',
      },
      'untidy at 2: call `cancel()` before the test ends',
    ],
    [
      'an object with a method that releases',
      'listener',
      {
        lib: "function createRouter() { /*1*/window.addEventListener('pagehide', save); return { dispose: () => window.removeEventListener('pagehide', save) }; }",
        test: 'expect(/*2*/createRouter().visited).toEqual([]);',
      },
      'untidy at 2: call `dispose()` on what `createRouter` returned before the test ends',
    ],
    [
      'a dispose that removes another event',
      'listener',
      {
        lib: "class A { constructor() { /*1*/window.addEventListener('resize', this.f); } dispose() { window.removeEventListener('scroll', this.f); } }",
        test: '/*2*/new A();',
      },
      'leak at 1: what suits its kind',
    ],
    [
      'a listener that a signal ends',
      'listener',
      {
        lib: "class A { open() { /*1*/window.addEventListener('resize', f, { signal: this.life.signal }); } leave() { this.life.abort(); } }",
        test: '/*2*/a.open();',
      },
      'untidy at 2: call `a.leave()` before the test ends',
    ],
    [
      'a removal of another function',
      'listener',
      {
        lib: "class A { open() { /*1*/bus.on('x', this.f.bind(this)); } close() { bus.off('x', this.f.bind(this)); } }",
        test: '/*2*/a.open();',
      },
      'leak at 1: `off()` is given another function than the one that was added',
    ],
    [
      'a removal with another capture option',
      'listener',
      {
        app: "useEffect(() => { /*1*/window.addEventListener('x', f, true); return () => window.removeEventListener('x', f); });",
      },
      'leak at 1: `removeEventListener()` is given another `capture` option',
    ],
    [
      'a dispose that removes one of two listeners',
      'listener',
      {
        lib: "class A { open() { bus.on('x', this.f); /*1*/bus.on('x', this.g); } close() { bus.off('x', this.f); } }",
        test: '/*2*/a.open();',
      },
      'leak at 1: what suits its kind',
    ],
    [
      'a client that is made for one answer',
      'socket',
      {
        dependency: '/*1*/socket.connect();',
        lib: 'function ask() { const client = new Client(); return /*2*/client.query(); }',
        test: '/*3*/ask();',
      },
      'leak at 2: what suits its kind',
    ],
    [
      "a library's composable outside any scope",
      'listener',
      {
        dependency: `${USE_LISTENER} function useMouse() { /*2*/useListener(window, 'x', f); }`,
        app: 'function useDrag() { /*3*/useMouse(); }',
        test: '/*4*/useDrag();',
      },
      'untidy at 4: `useDrag` leaves its clean-up to `onScopeDispose`',
    ],
    [
      'a composable outside any scope',
      'listener',
      {
        lib: USE_LISTENER,
        app: "function usePointer() { /*2*/useListener(window, 'x', f); }",
        test: '/*3*/usePointer();',
      },
      'untidy at 3: `usePointer` leaves its clean-up to `onScopeDispose`, and no scope',
    ],
    [
      'a composable after an await',
      'listener',
      { lib: USE_LISTENER, app: "async function setup() { await load(); /*2*/useListener(window, 'x', f); }" },
      'leak at 2: `useListener` leaves its clean-up to `onScopeDispose`, and no scope',
    ],
    [
      'a Vue component that is never unmounted',
      'timer',
      {
        app: 'function setup() { let id; onMounted(() => { id = /*1*/setInterval(f, 1); }); onUnmounted(() => clearInterval(id)); }',
        dependency: '/*2*/hook();',
        test: '/*3*/mount(Clock);',
      },
      'untidy at 3: its clean-up runs when its component or scope ends',
    ],
    [
      'a watcher that starts a timer each time',
      'timer',
      {
        app: 'function setup() { let id; watch(a, () => { id = /*1*/setInterval(f, 1); }); onUnmounted(() => clearInterval(id)); }',
        dependency: '/*2*/job();',
      },
      'leak at 1: ',
    ],
    [
      'a component that the code mounts',
      'timer',
      {
        lib: 'class Toast { componentDidMount() { this.id = /*1*/setInterval(f, 1); } componentWillUnmount() { clearInterval(this.id); } }',
        dependency: '/*2*/instance.componentDidMount();',
        app: 'function toast() { /*3*/root.render(a); }',
        test: '/*4*/toast();',
      },
      'leak at 3: its clean-up runs when its component or scope ends',
    ],
    [
      'an effect with no clean-up',
      'observer',
      { app: 'function A() { React.useEffect(() => { const o = new ResizeObserver(f); /*1*/o.observe(el); }); }' },
      'leak at 1: return a clean-up from the effect, and in it call its `disconnect()`',
    ],
    [
      'a node that the caller can take away',
      'node',
      {
        lib: 'function toast() { const el = make(); /*1*/document.body.append(el); return { hide() { el.remove(); } }; }',
        test: '/*2*/toast();',
      },
      'untidy at 2: call `hide()` on what `toast` returned before the test ends',
    ],
    [
      'a server behind a promise',
      'server',
      {
        lib: 'function serve() { return /*2*/new Promise((resolve) => { const server = createServer(); /*1*/server.listen(0, () => resolve(server)); }); }',
        test: 'const server = await /*3*/serve();',
      },
      'untidy at 3: call `close()` on what `serve` returned before the test ends',
    ],
    [
      'a worker that is lost when its start fails',
      'worker',
      {
        lib: 'async function join() { const worker = /*1*/new Worker(a); await ready(worker); return worker; }',
        test: 'await expect(/*2*/join()).rejects.toThrow();',
      },
      'leak at 1: `join` hands it to its caller only if nothing throws: call its `terminate()` in a catch block',
    ],
    [
      "a library's pool, which the module can end",
      'socket',
      {
        dependency: '/*1*/socket.connect();',
        lib: 'exports.find = (id) => /*2*/pool.query(id); exports.shutDown = () => pool.end();',
        test: 'await /*3*/db.find(1);',
      },
      'untidy at 3: call `db.shutDown()` before the test ends',
    ],
    [
      "a library's worker, which its caller cannot reach",
      'worker',
      { dependency: '/*1*/new Worker(a);', lib: 'function log() { /*2*/pino(options).info(1); }' },
      'leak at 2: store made it for this call: stop or close what the call set up, or make that once and share it',
    ],
    [
      "a library's timer, with a way to stop it",
      'timer',
      {
        dependency:
          'class Cache { constructor() { this._t = /*1*/setInterval(f, 1); } close() { clearInterval(this._t); } }',
        lib: 'function handle() { const cache = /*2*/new Cache(); }',
      },
      'leak at 2: call `close()` on the `Cache` when you are done with it',
    ],
    [
      "a library's timer, with none",
      'timer',
      { dependency: 'function start() { /*1*/setInterval(f, 1); }', test: '/*2*/start();' },
      'leak: store made it for this call',
    ],
  ])('%s', (_, kind, files, advice) => {
    expect(resourceAdvice(kind, files).slice(0, advice.length)).toBe(advice);
  });

  test.each([
    ['const first = (p) => Promise.race([p, new Promise((_, no) => /*1*/setTimeout(no, 9))]);', 'loses the race'],
    ['function share(key) { /*1*/setTimeout(() => all.delete(key), 9); }', 'if this timeout is meant to run'],
  ])('a timeout is to be cleared only where it is needless: %s', (lib, words) => {
    expect(resourceAdvice('timer', { lib }, { isPending: true })).toContain(words);
  });

  test("a test tool's pending work is to be awaited", () => {
    const advice = resourceAdvice('timer', { tool: '/*1*/setTimeout(f, 400);' }, { isPending: true });
    expect(advice).toMatch(/msw .* request in flight: await/);
  });
});

describe('compiled code reads as its source does', () => {
  const lib = `
    import { bus } from './bus';
    export class Poller {
      #timer?: number;
      private readonly onTick = () => {};
      constructor() { bus./*1*/on('tick', this.onTick); }
      begin() { this.#timer = /*1*/setInterval(() => this.onTick(), 10); }
      leave() { bus.off('tick', this.onTick); }
      halt() { clearInterval(this.#timer); }
    }
    export async function open() { const id = /*1*/setInterval(() => {}, 10); await null; return () => clearInterval(id); }`;
  const typescript = (target) => (source) =>
    ts.transpileModule(source, { compilerOptions: { module: 'commonjs', target } }).outputText;
  const swc = (target) => (source) =>
    transformSync(source, { jsc: { parser: { syntax: 'typescript' }, target }, module: { type: 'commonjs' } }).code;
  const onlyMark = (kept) => {
    let index = 0;
    return lib.replaceAll('/*1*/', (mark) => (index++ === kept ? mark : ''));
  };

  describe.each([
    ['TypeScript for ES2022', typescript('es2022')],
    ['TypeScript for ES2017', typescript('es2017')],
    ['SWC for ES2018', swc('es2018')],
  ])('%s', (_, compile) => {
    test.each([
      [0, 'listener', 'const poller = /*2*/new Poller();', 'call `leave()` on the `Poller`'],
      [1, 'timer', 'const poller = new Poller(); /*2*/poller.begin();', 'call `poller.halt()`'],
      [2, 'timer', 'async function a() { await /*2*/open(); }', 'call the function that `open` returned'],
    ])('%i: %s', (mark, kind, body, call) => {
      const files = { lib: compile(onlyMark(mark)), test: compile(`import { Poller, open } from './lib'; ${body}`) };
      expect(resourceAdvice(kind, files)).toBe(`untidy at 2: ${call} before the test ends`);
    });
  });
});
