import { transformSync } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { jestConfig, Project, vitestConfig } from '../support/project.js';

const testTimeout = 120_000;

const compiled = (code) => transformSync(code, { target: 'node20' }).code;

/** Vitest compiles `using` only in TypeScript files, and Jest not by itself. */
function project(runner, tests, options) {
  const isVitest = runner === 'vitest';
  const head = isVitest
    ? "import { expectNoLeaks, leakChecker } from 'leaktight'; const mocks = vi;"
    : "const { expectNoLeaks, leakChecker } = require('leaktight'); const mocks = jest;";
  return new Project({
    'vitest.config.mjs': vitestConfig({ testTimeout }),
    'jest.config.cjs': jestConfig({ testTimeout }),
    'leaktight.config.json': JSON.stringify(options),
    [isVitest ? 'a.test.ts' : 'a.test.js']: isVitest ? head + tests : compiled(head + tests),
  });
}

const HOLDERS = `
  const orders = [], latest = new Map([['order', {}]]), send = mocks.fn();
  function placeOrder() { orders.push({ id: 7 }); }`;

describe.each(['vitest', 'jest'])('%s', (runner) => {
  test("a scope leaves out the runner's records, and is not checked again in a replay", async () => {
    const tests = `${HOLDERS}
      test('leaky', () => { using checker = leakChecker(); placeOrder(); });
      test('clean', async () => {
        const seen = [], record = mocks.fn((value) => seen.push(value));
        await using checker = leakChecker();
        latest.set('order', { id: 8 });
        send(checker.watch({ id: 9 }));
        record({});
        console.log({ id: 10 });
        await expect(Promise.resolve(seen)).resolves.toEqual([{}]);
        expect({ id: 11 }).toMatchSnapshot();
      });
      test('replayed', () => {
        using checker = leakChecker({ heap: 'off' });
        const timer = setInterval(() => {}, 1000);
        require('leaktight').allowReplay('a log');
        require('node:fs').appendFileSync('checks.txt', String(checker.check().length));
        clearInterval(timer);
      });`;
    const inline = project(runner, tests, {});
    const { statuses, messages, output } = await inline.run(runner);
    expect(statuses, output).toEqual({ leaky: 'failed', clean: 'passed', replayed: 'passed' });
    expect(messages.leaky).toMatch(/allocated at +placeOrder +a\.test\.[jt]s:/);
    expect(output).not.toContain('leaktight warn');
    expect(inline.read('checks.txt')).toMatch(/^10+$/);
  });

  test("the checker's time is not the test's, and a heap verdict can wait for teardown", async () => {
    const tests = `${HOLDERS}
      const sleep = (ms) => new Promise((done) => setTimeout(done, ms));
      const slowly = () => void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1100);
      const slowCheck = { heap: 'off', ignore: [{ reason: 'slow', when: () => (slowly(), true) }] };
      const server = require('node:http').createServer((_, reply) => reply.end('ok'));
      Object.assign(server, { keepAliveTimeout: 1, keepAliveTimeoutBuffer: 1000 });
      beforeAll(() => new Promise((done) => server.listen(0, '127.0.0.1', done)));
      afterAll(() => void server.close().closeAllConnections());
      function slowScope() {
        let timer;
        { using checker = leakChecker(slowCheck); timer = setInterval(() => {}, 60_000); }
        clearInterval(timer);
      }
      test('slow check', () => slowScope(), 1000);
      test('slow check, open connection', async () => {
        const client = require('node:net').connect(server.address().port, '127.0.0.1');
        const ask = () => new Promise((done, fail) => {
          client.once('data', done).once('close', () => fail(new Error('dropped'))).write('GET / HTTP/1.1\\r\\nHost: a\\r\\n\\r\\n');
        });
        await ask();
        slowScope();
        await sleep(20);
        await ask();
        client.destroy();
      }, 1000);
      test('slow callback', async () => {
        let runs = 0;
        await expectNoLeaks(() => ++runs === 2 && sleep(1100));
      }, 1000);
      test('slow itself', async () => { slowScope(); await new Promise(() => {}); }, 1000);
      describe('deferred', () => {
        const pending = [], outside = [];
        afterEach(() => { pending.length = 0; });
        test('cleared in teardown', () => {
          { using checker = leakChecker({ deferHeap: true }); pending.push(checker.watch({ id: 1 })); }
          outside.push({ id: 2 });
        });
        test('kept', () => {
          { using checker = leakChecker({ deferHeap: true }); placeOrder(); }
          require('node:fs').writeFileSync('after.txt', 'reached');
        });
      });`;
    const inline = project(runner, tests, { noReplay: ['**'] });
    const { statuses, messages, output } = await inline.run(runner);
    expect(statuses, output).toEqual({
      'slow check': 'passed',
      'slow check, open connection': 'passed',
      'slow callback': 'passed',
      'slow itself': 'failed',
      'cleared in teardown': 'passed',
      kept: 'failed',
    });
    expect(output).toMatch(/timed out in 1000ms|Exceeded timeout of 1000 ms/);
    expect(messages.kept).toMatch(/allocated at +placeOrder[\s\S]*orders: Array/);
    expect(inline.read('after.txt')).toBe('reached');
  });

  test('snapshot mode runs each test once, and does not blame what a scope inside answered for', async () => {
    const tests = `${HOLDERS}
      let runs = 0;
      test('leaky', () => { placeOrder(); });
      test('excused inside', () => {
        using checker = leakChecker({ ignore: [{ holder: 'orders', reason: 'known' }] });
        placeOrder();
        latest.set('order', { id: 8 });
        send({});
        expect(++runs).toBe(1);
      });`;
    const { statuses, messages, output } = await project(runner, tests, { heap: 'snapshot' }).run(runner);
    expect(statuses, output).toEqual({ leaky: 'failed', 'excused inside': 'passed' });
    expect(messages.leaky).toContain('orders: Array');
  });
});

test('the Vitest fixture checks after all teardown, and leaves a failed test alone', async () => {
  const { statuses, messages } = await new Project({
    'vitest.config.mjs': vitestConfig({ testTimeout, setupFiles: [] }),
    'a.test.js': `
      import { leakFixtures, test as checked } from 'leaktight/vitest/fixture';
      const orders = [];
      const withClock = test.extend({
        clock: async ({}, use) => { const timer = setInterval(() => {}, 1000); await use(timer); clearInterval(timer); },
        ...leakFixtures({ heap: 'off' }),
      });
      checked('leaky', ({ leakChecker }) => { orders.push({ id: 7 }); });
      withClock('clean', ({ leakChecker, clock, onTestFinished }) => {
        const timer = setInterval(() => {}, 1000);
        onTestFinished(() => clearInterval(timer));
      });
      withClock('failed', ({ leakChecker }) => { setInterval(() => {}, 1000).unref(); throw new Error('own'); });`,
  }).vitest();
  expect(statuses).toEqual({ leaky: 'failed', clean: 'passed', failed: 'failed' });
  expect(messages.leaky).toContain('orders: Array');
  expect(messages.failed).not.toContain('LeakError');
});
