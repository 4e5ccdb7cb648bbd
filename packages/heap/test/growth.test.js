import { beforeAll, expect, test } from 'vitest';
import { heapProject, resultOf } from './support/heap-project.js';
import { lineOf } from './support/rounds.js';

const LEAKS = {
  array: 'user collection of 1 Order in leaking.cjs > orders: Array +1',
  'three a run': 'user collection of 3 Object in leaking.cjs > batches: Array +3',
  'nested Map': "user collection of 1 Object in leaking.cjs > app.services: Map > .get('users').sessions: Map +1",
  Set: 'user collection of 1 Object in leaking.cjs > members: Set +1',
  dictionary: 'user collection of 1 Object in leaking.cjs > byName: Object +1',
  'dictionary keys': 'user collection of 1 string in leaking.cjs > seen: Object +1',
  'numbered dictionary': 'user collection of 1 Object in leaking.cjs > byNumber: Object +1',
  'Map keys': 'user collection of 1 string in leaking.cjs > counts: Map +1',
  strings: 'user collection of 1 string in leaking.cjs > messages: Array +1',
  'growing string': 'user chain of 1 string in leaking.cjs > log: string +1',
  'copied array': 'user collection of 1 Object in leaking.cjs > copied: Array +1',
  'copied object': 'user collection of 1 Object in leaking.cjs > state: Object +1',
  'new holds old': 'user chain of 1 Object in leaking.cjs > latest: Object > .before.before…: Object +1',
  'old holds new': 'user chain of 1 Object in leaking.cjs > first: Object > .next.next…: Object +1',
  'doubly linked': 'user chain of 1 Object in leaking.cjs > list.head: Object > .next or .previous…: Object +1',
  'search tree': 'user chain of 1 Object in leaking.cjs > tree: Object > .left or .right…: Object +1',
  'prototype chain': 'user chain of 1 Object in leaking.cjs > scope: Object > .__proto__.__proto__…: Object +1',
  'closure chain': 'user chain of 1 Function in leaking.cjs > handler: Function > inner → inner…: Function +1',
  'private field': 'user collection of 1 Object in leaking.cjs > vault.#secrets: Array +1',
  "factory's variable": 'user collection of 1 Object in leaking.cjs > rows: Array +1',
  'pending promise':
    'user collection of 1 PromiseReaction in leaking.cjs > never: Promise > (pending reactions): PromiseReaction +1',
  'Map behind a WeakMap': 'user collection of 1 Object in leaking.cjs > dependents: WeakMap > .get(…): Map +1',
  'WeakMap with old keys': 'user collection of 1 Object in leaking.cjs > notes: WeakMap +1',
  'WeakMap with kept keys': 'user collection of 1 Object in leaking.cjs > owners: Array +1',
  'two holders': 'user collection of 1 Order in leaking.cjs > index: Map +1',
  'behind a small cache': 'user collection of 1 Object in leaking.cjs > archive.years.current: Array +1',
  Buffer: 'user collection of 1 Buffer in leaking.cjs > buffers: Array +1',
  'pooled Buffer': 'user collection of 1 Buffer in leaking.cjs > pooled: Array +1',
  ArrayBuffer: 'user collection of 1 ArrayBuffer in leaking.cjs > arrayBuffers: Array +1',
  'rotating buckets': 'user collection of 1 Object in leaking.cjs > buckets: Array > […]: Array +1',
  listener: 'listener collection of 1 Function in leaking.cjs > bus._events.tick: Array +1',
  function: 'user collection of 1 Function in leaking.cjs > callbacks: Array +1',
  'closure over its holder': 'user collection of 1 Function in leaking.cjs > app.settings.watchers: Array +1',
  proxy: 'user collection of 1 Object in leaking.cjs > proxied: Proxy > (proxied): Array +1',
  global: 'user collection of 1 Object in globalThis > registry: Array +1',
  'performance.mark': 'node collection of 1 PerformanceMark in node:internal/perf/observe > markEntryBuffer: Array +1',
  'module.children': 'user collection of 1 Module in leaking.cjs > module.children: Array +1',
  'after a counter': 'user collection of 1 Object in blocks.cjs > before: Array +1',
  'beside a limit': 'user collection of 1 Object in blocks.cjs > capped: Map +1',
  'string in a block': 'user chain of 1 string in blocks.cjs > text: string +1',
  'large block': 'user collection of 1 Object in blocks.cjs > list50: Array +1',
};

const MAIN = `
const [leaking, blocks, clean] = ['leaking', 'blocks', 'clean'].map((name) => require(\`./\${name}.cjs\`));
require('./checker/heap.cjs').explainAll({ ...leaking, ...blocks, ...clean }).then((growths) => {
  require('node:fs').writeFileSync('result.json', JSON.stringify({ growths, clean: Object.keys(clean) }));
});`;

let growths;
let clean;
beforeAll(async () => {
  const files = { 'main.cjs': MAIN, 'reloaded.cjs': 'exports.read = () => 1;' };
  ({ growths, clean } = await resultOf(await heapProject(['leaking.cjs', 'blocks.cjs', 'clean.cjs'], files), [
    'main.cjs',
  ]));
});

test.each(Object.entries(LEAKS))('explains %s', (name, line) => {
  expect(growths[name].map(lineOf)).toEqual([line]);
});

test("blames Node's timer list as a timer", () => {
  expect(growths.timer).toMatchObject([{ holder: 'timer', className: 'Timeout', count: 1 }]);
});

test('finds nothing in bounded, replaced, weakly held and compiled things', () => {
  expect(clean.length).toBeGreaterThan(10);
  expect(clean.flatMap((name) => growths[name].map((growth) => `${name}: ${lineOf(growth)}`))).toEqual([]);
});

test.each([
  ['Buffer', 100_000],
  ['pooled Buffer', 2000],
  ['ArrayBuffer', 50_000],
  ['WeakMap with kept keys', 8000],
])('counts the real size of %s', (name, bytes) => {
  expect(growths[name][0].bytes).toBeGreaterThan(bytes);
  expect(growths[name][0].bytes).toBeLessThan(bytes + 800);
});

test('previews the contents', () => {
  expect(growths.array[0].preview).toMatch(/^Order \{ id: \d+, customer: "Ada", lines: \[…\] \}$/);
  expect(growths['nested Map'][0].preview).toBe('{ user: "Ada", admin: true }');
  expect(growths.strings[0].preview).toMatch(/^"message-\d+"$/);
  expect(growths['growing string'][0].preview).toMatch(/^"a line of the log-\d+"$/);
  expect(growths.function[0].preview).toBe('closure over { order: Order }');
  expect(growths.Buffer[0].preview).toBe('Buffer(100000 bytes)');
});

test('names a function and where it is defined', () => {
  expect(growths.function[0]).toMatchObject({
    name: 'notify',
    definedAt: { functionName: 'notify', url: expect.stringMatching(/leaking\.cjs$/) },
  });
});

test('lists the second holder of the same objects', () => {
  expect(growths['two holders'][0].alsoHeldBy).toMatchObject([{ links: [{ name: 'all', type: 'Array' }] }]);
});
