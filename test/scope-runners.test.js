import { transformSync } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { jestConfig, Project, vitestConfig } from './support/project.js';

const testTimeout = 120_000;

const compiled = (code) => transformSync(code, { target: 'node20' }).code;

/** Vitest compiles `using` only in TypeScript files, and Jest not by itself. */
function project(runner, tests, options) {
  const isVitest = runner === 'vitest';
  const head = isVitest
    ? "import { leakChecker } from 'leaktight'; const mocks = vi;"
    : "const { leakChecker } = require('leaktight'); const mocks = jest;";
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
