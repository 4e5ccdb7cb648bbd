import { Workload } from './workload.mjs';

const IMPORTS = "import { afterAll, expect, test } from 'vitest';";

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

const cleanTest = (index) => `
test('clean ${index}', () => {
  const rows = Array.from({ length: 20 }, (_, id) => ({ id, label: 'row ' + id }));
  expect(JSON.parse(JSON.stringify(rows))).toHaveLength(20);
});`;

/** Each has its own holder and its own allocation site, so that no two are the same leak. */
const leakingTest = (index) => `
const kept${index} = [];
test('leaking ${index}', () => {
  kept${index}.push({ id: ${index}, rows: Array.from({ length: 20 }, (_, id) => ({ id })) });
  expect(kept${index}.at(-1).rows).toHaveLength(20);
});`;

function oneFile(name, parts) {
  return new Workload(name, { files: () => ({ 'generated.test.js': [IMPORTS, ...parts].join('\n') }) });
}

export function leakingTests(leaking, total) {
  return oneFile(`${leaking}-of-${total}-leaking`, [
    ...times(leaking, leakingTest),
    ...times(total - leaking, cleanTest),
  ]);
}

const SHOP = `
import { EventEmitter } from 'node:events';
const audit = [];
const sessions = new Map();
const prices = new EventEmitter().setMaxListeners(0);
export const placeOrder = (id) => audit.push({ id, lines: Array.from({ length: 20 }, (_, line) => ({ line })) });
export const logIn = (id) => sessions.set(Symbol(), { id, roles: ['buyer'] }).size;
export const watchPrice = (id) => prices.on('change', () => id).listenerCount('change');`;

const SHOP_CALLS = ['placeOrder', 'logIn', 'watchPrice'];

const shopTest = (index) => `
test('leaking ${index}', () => {
  expect(shop.${SHOP_CALLS[index % SHOP_CALLS.length]}(${index})).toBeGreaterThan(0);
});`;

/** Eight files of eighteen tests. A third of them leak, from three statements of one module. */
export function leakyShop({ accepts }) {
  const file = [IMPORTS, "import * as shop from './shop.js';", ...times(6, shopTest), ...times(12, cleanTest)];
  return new Workload(accepts ? 'accepted' : 'leaky', {
    title: `144 tests of which 48 leak from three causes${accepts ? ', all accepted' : ''}, Vitest`,
    accepts,
    failures: accepts ? 0 : 48,
    files: () => ({
      'shop.js': SHOP,
      ...Object.fromEntries(times(8, (index) => [`shop-${index}.test.js`, file.join('\n')])),
    }),
  });
}

const tenTests = (body) =>
  times(10, (id) => `test('order ${id}', async () => { const id = ${id}; ${body} });`).join('\n');

export const http = new Workload('http', {
  title: 'Clean tests with supertest, msw and nock, Vitest',
  failures: 0,
  files: () => ({
    'supertest.test.js': `${IMPORTS}
      import express from 'express';
      import request from 'supertest';
      const app = express().use(express.json()).post('/orders', ({ body }, response) => response.status(201).json(body));
      ${tenTests("expect((await request(app).post('/orders').send({ id }).expect(201)).body).toEqual({ id });")}`,
    'msw.test.js': `${IMPORTS}
      import { HttpResponse, http } from 'msw';
      import { setupServer } from 'msw/node';
      import { afterEach, beforeAll } from 'vitest';
      const server = setupServer();
      beforeAll(() => server.listen({ onUnhandledRequest: 'error' }));
      afterEach(() => server.resetHandlers());
      afterAll(() => server.close());
      ${tenTests(`
        server.use(http.get('http://127.0.0.1/orders/' + id, () => HttpResponse.json({ id })));
        expect(await (await fetch('http://127.0.0.1/orders/' + id)).json()).toEqual({ id });`)}`,
    'nock.test.js': `${IMPORTS}
      import nock from 'nock';
      import { afterEach } from 'vitest';
      nock.disableNetConnect();
      afterEach(() => nock.cleanAll());
      ${tenTests(`
        nock('http://127.0.0.1').get('/orders/' + id).reply(200, { id });
        expect(await (await fetch('http://127.0.0.1/orders/' + id)).json()).toEqual({ id });`)}`,
  }),
});

/** Prints the median time of each kind of block, and of a bare heap snapshot, in one Vitest worker. */
export const scopes = new Workload('scopes', {
  config: { testTimeout: 120_000 },
  files: () => ({
    'scopes.test.ts': `${IMPORTS}
      import { writeSync } from 'node:fs';
      import { getHeapSnapshot } from 'node:v8';
      import { leakChecker, skipReplay } from 'leaktight';
      const blocks = {
        empty() { using checker = leakChecker(); },
        locals() {
          using checker = leakChecker();
          const rows = Array.from({ length: 20 }, (_, id) => ({ id }));
          expect(() => rows.length).not.toThrow();
        },
        snapshot() { for (const stream = getHeapSnapshot(); stream.read(); ); },
      };
      test.each(Object.keys(blocks))('%s', (name) => {
        skipReplay('it is being timed');
        const times = [0, 1, 2].map(() => {
          const start = performance.now();
          blocks[name]();
          return performance.now() - start;
        });
        writeSync(2, name + ' took ' + times.sort((a, b) => a - b)[1] + ' ms\\n');
      });`,
  }),
});

export function cleanTests(count) {
  return oneFile(`${count}-tests`, times(count, cleanTest));
}

/** Ten tests beside about `megabytes` of small live objects: ten thousand rows of 100 bytes for each. */
export function largeHeap(megabytes, leaking) {
  return oneFile(`${megabytes}-mb-${leaking}-leaking`, [
    `const ballast = Array.from({ length: ${megabytes} }, () =>
       Array.from({ length: 10_000 }, (_, id) => ({ id, tags: [id] })));
     afterAll(() => expect(ballast).toHaveLength(${megabytes}));`,
    ...times(leaking, leakingTest),
    ...times(10 - leaking, cleanTest),
  ]);
}

/** Five million arrays of about 210 bytes. The ring keeps the compiler from removing them. */
export const garbage = oneFile('garbage', [
  `test('allocates 1 GB', () => {
    const ring = new Array(1024);
    for (let index = 0; index < 5_000_000; index++) ring[index % 1024] = new Array(21).fill(index);
    expect(ring[0]).toHaveLength(21);
  });`,
]);

export const sleeper = oneFile('sleeper', [
  `test('sleeps 2 s', async () => {
    expect(await new Promise((resolve) => setTimeout(resolve, 2000, 'awake'))).toBe('awake');
  });`,
]);

/** Prints the worker's live bytes before the files that `MEASURE_AT` numbers. */
const MEMORY_PROBE = `
import { writeSync } from 'node:fs';
globalThis.filesStarted = (globalThis.filesStarted ?? 0) + 1;
if (process.env.MEASURE_AT.split(',').includes(String(globalThis.filesStarted))) {
  for (let pass = 0; pass < 2; pass++) {
    await new Promise((resolve) => setImmediate(resolve));
    gc();
  }
  const { heapUsed, external } = process.memoryUsage();
  writeSync(2, 'live bytes ' + (heapUsed + external) + '\\n');
}`;

export function manyFiles(count, warmUpFiles) {
  return new Workload(`${count}-files`, {
    config: { isolate: false, execArgv: ['--expose-gc'], setupFiles: ['./memory-probe.js'] },
    env: { MEASURE_AT: `${warmUpFiles},${count}` },
    files: () => ({
      'memory-probe.js': MEMORY_PROBE,
      ...Object.fromEntries(times(count, (index) => [`file-${index}.test.js`, `${IMPORTS}${cleanTest(index)}`])),
    }),
  });
}
