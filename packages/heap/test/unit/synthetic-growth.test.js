import { expect, test } from 'vitest';
import { explainGrowth, growthSince, ownerOf, pathTo, summarize } from '../../src/index.ts';
import { lineOf } from '../support/rounds.js';
import { SyntheticHeap } from '../support/synthetic-heap.js';

function explain(heap, run, lateRun = run) {
  const early = heap.window(5, run);
  const late = heap.window(5, lateRun);
  return explainGrowth(heap.graph(), [early], late)[0];
}

test('reports the entry, and counts what it holds', () => {
  const heap = new SyntheticHeap();
  const orders = heap.variable('/app/orders.js', 'orders', heap.object('Array'));
  const growths = explain(heap, () => {
    const order = heap.push(orders, heap.object('Order'));
    heap.link(order, 'property', 'note', heap.add('string', 'rush', 24));
  });
  expect(growths).toEqual([
    {
      className: 'Order',
      count: 1,
      bytes: 40,
      heldObjects: 1,
      preview: 'Order { note: "rush" }',
      path: { root: '/app/orders.js', links: [{ name: 'orders', type: 'Array', growsBy: 1 }] },
      holder: 'user',
      holderId: heap.nodes[orders].id,
      shape: 'collection',
      entries: 10,
      isSlice: false,
      headIds: [13, 17, 21, 25, 29],
      objectIds: [21, 23],
      selfSizes: [16, 24],
    },
  ]);
});

test('gives each window its own growth', () => {
  const heap = new SyntheticHeap();
  const list = heap.variable('/app/list.js', 'list', heap.object('Array'));
  const add = (name) => () => heap.push(list, heap.object(name));
  const early = [heap.window(5, add('Apple')), heap.window(5, () => heap.object()), heap.window(2, add('Pear'))];
  const late = heap.window(2, add('Apple'));
  const classes = explainGrowth(heap.graph(), early, late).map((growths) => growths.map(({ className }) => className));
  expect(classes).toEqual([['Apple'], [], ['Pear']]);
});

test('needs entries both early and late, and about one a run', () => {
  for (const [early, late, expected] of [
    [5, 5, 1],
    [4, 4, 1],
    [5, 0, 0],
    [0, 5, 0],
    [1, 5, 0],
    [5, 1, 0],
  ]) {
    const heap = new SyntheticHeap();
    const list = heap.variable('/app/list.js', 'list', heap.object('Array'));
    const adding = (times) => {
      let left = times;
      return () => (left-- > 0 ? heap.push(list, heap.object()) : heap.object());
    };
    expect(explain(heap, adding(early), adding(late)), `${early} early, ${late} late`).toHaveLength(expected);
  }
});

test.each([
  ['/app/src/store.js', 'user'],
  ['file:///app/node_modules/debug/index.js', 'user'],
  ['/app/node_modules/vitest/node_modules/debug/index.js', 'user'],
  ['/work/vitest/src/store.js', 'user'],
  ['/app/node_modules/.pnpm/jest-mock@30.0.0/node_modules/jest-mock/build/index.js', 'runner'],
  ['C:\\app\\node_modules\\@vitest\\spy\\dist\\index.js', 'runner'],
  ['/app/node_modules/mocha/lib/runner.js', 'runner'],
  ['node:internal/test_runner/test', 'runner'],
  ['node:internal/source_map/source_map_cache', 'runner'],
  ['node:internal/perf/observe', 'node'],
  ['node:internal/timers', 'timer'],
  ['node:internal/process/task_queues', 'engine'],
])('a variable of %s is a holder of class %s', (file, holder) => {
  const heap = new SyntheticHeap();
  const list = heap.variable(file, 'list', heap.object('Array'));
  expect(explain(heap, () => heap.push(list, heap.object()))).toMatchObject([{ holder }]);
});

test.each([
  ['<symbol affectsCache>', 'runner'],
  ['<symbol nodeArray>', 'user'],
  ['widgets', 'user'],
])("%s on one of happy-dom's nodes is a holder of class %s", (field, holder) => {
  const heap = new SyntheticHeap();
  const node = (className) => heap.instance('/app/node_modules/happy-dom/lib/nodes/Node.js', className);
  const document = heap.variable('/app/page.js', 'document', node('HTMLDocument'));
  const body = heap.push(
    heap.link(document, 'property', '<symbol nodeArray>', heap.object('Array')),
    node('HTMLBodyElement'),
  );
  const list = heap.link(body, 'property', field, heap.object('Array'));
  expect(explain(heap, () => heap.push(list, heap.object()))).toMatchObject([{ holder }]);
});

test("prefers the user's long path to the runner's, the engine's and a weak one", () => {
  const heap = new SyntheticHeap();
  const app = heap.variable('/app/main.js', 'app', heap.object('App'));
  const session = heap.link(
    heap.link(app, 'property', 'auth', heap.object()),
    'property',
    'session',
    heap.object('Session'),
  );
  heap.link(heap.root, 'element', 9, session);
  heap.variable('/app/node_modules/vitest/index.js', 'result', session);
  heap.link(heap.variable('/app/a.js', 'reference', heap.object('WeakRef')), 'weak', 'target', session);
  const { id } = heap.nodes[session];
  expect(pathTo(heap.graph(), id)).toEqual({
    root: '/app/main.js',
    links: [{ name: 'app.auth.session', type: 'Session' }],
  });
  expect(ownerOf(heap.graph(), id)).toBe('user');
  expect(pathTo(heap.graph(), 9999)).toBeUndefined();
});

test("in a file, says which names a block's variable may have", () => {
  const nameOfList = (names, values) => {
    const heap = new SyntheticHeap();
    const scope = heap.scopeOf('/app/store.js');
    const info = heap.link(scope, 'internal', 'scope_info', heap.add('code', 'system / ScopeInfo'));
    for (const [at, name] of names.entries()) heap.link(info, 'hidden', at, heap.add('string', name));
    const nodes = values.map((value, at) =>
      heap.link(scope, 'hidden', at, heap.add(value === 'Array' ? 'object' : 'closure', value)),
    );
    return pathTo(heap.graph(), heap.nodes[nodes[values.indexOf('Array')]].id).links[0].name;
  };
  expect(nameOfList(['add', 'list'], ['add', 'Array'])).toBe('list');
  expect(nameOfList(['count', 'list'], ['Array'])).toBe('count or list');
  expect(nameOfList(['count', 'add', 'list'], ['add', 'Array'])).toBe('list');
});

test('leaves out barred nodes and starts at added roots', () => {
  const heap = new SyntheticHeap();
  const local = heap.variable('/app/main.js', 'local', heap.object('Array'));
  const unnamed = heap.link(heap.root, 'element', 5, heap.object('Array'));
  const window = heap.window(1, () => [local, unnamed].map((list) => heap.push(list, heap.object())));
  const view = { barred: [local], addRoots: [{ node: unnamed, name: '/app/main.js', variable: 'jobs' }] };
  const growths = growthSince(heap.graph(), window, view).filter(({ holder }) => holder === 'user');
  expect(growths.map(lineOf)).toEqual(['user collection of 1 Object in main.js > jobs: Array +1']);
});

test('counts a new structure once when very many holders reach it', () => {
  const heap = new SyntheticHeap();
  const lists = Array.from({ length: 200 }, (_, index) =>
    heap.variable('/app/lists.js', `list${index}`, heap.object('Array')),
  );
  const window = heap.window(1, () => {
    const shared = heap.add('string', 'text', 1_000_000);
    for (const list of lists) heap.link(heap.push(list, heap.object()), 'property', 'text', shared);
  });
  const growths = growthSince(heap.graph(), window);
  expect(growths).toHaveLength(200);
  expect(growths.reduce((sum, { bytes }) => sum + bytes, 0)).toBe(1_000_000 + 200 * 16);
});

test('sums sizes by class', () => {
  const heap = new SyntheticHeap();
  heap.add('object', 'Order', 40);
  heap.add('object', 'Order', 40);
  heap.add('concatenated string', '', 32);
  heap.add('native', 'system / JSArrayBufferData', 1000);
  expect(summarize(heap.graph())).toEqual({
    count: 4,
    bytes: 1112,
    classes: [
      { className: '(buffer contents)', count: 1, bytes: 1000 },
      { className: 'Order', count: 2, bytes: 80 },
      { className: 'string', count: 1, bytes: 32 },
    ],
  });
});
