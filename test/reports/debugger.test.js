import { expect, test } from 'vitest';
import { jestBin, Project, vitestBin } from '../support/project.js';
import { attachDebugger, start } from '../support/running.js';

const BREAK_AND_WAIT = { LEAKTIGHT_BREAK_ON_LEAK: '1', LEAKTIGHT_WAIT_FOR_DEBUGGER: '1' };
const LISTENING = /Debugger listening on (ws:\/\/127\.0\.0\.1:\S+)\s/;

/** Leaks an order in a block, once for each name, and prints how each block ended. */
const blocks = (...names) => `
  const { leakChecker } = require('leaktight');
  class Order { constructor(name) { this.name = name; } }
  globalThis.orders = [];
  function place(name) { orders.push(new Order(name)); }
  for (const name of ${JSON.stringify(names)}) {
    const checker = leakChecker();
    place(name);
    try { checker[Symbol.dispose](); console.log(name, 'passed'); } catch (error) { console.log(name, error.name); }
  }`;

test('a pause has the finding and the objects in scope, and only a handled leak passes', async () => {
  const running = start(new Project({ 'main.cjs': blocks('first', 'second') }), ['main.cjs'], BREAK_AND_WAIT);
  const client = await attachDebugger(running);
  expect(await client.atPause('finding.className', 'leaked[0] === orders[0]', 'handled = true')).toEqual([
    'Order',
    true,
    true,
  ]);
  expect(await client.atPause('leaked.map((order) => order.name)', 'handled')).toEqual([['second'], false]);
  client.detach();
  expect(await running.exitCode).toBe(0);
  expect(running.output).toMatch(/first passed\n(.*\n)*second LeakError\n/);
  expect(running.output.match(/waiting for a debugger/g)).toHaveLength(1);
});

test('the objects of a resource leak are in scope too', async () => {
  const project = new Project({
    'main.cjs': `
      const checker = require('leaktight').leakChecker({ heap: 'off' });
      process.timer = setInterval(() => {}, 60_000).unref();
      checker[Symbol.dispose]();`,
  });
  const running = start(project, ['main.cjs'], BREAK_AND_WAIT);
  const client = await attachDebugger(running);
  expect(await client.atPause('leaked[0] === process.timer', 'handled = true')).toEqual([true, true]);
  client.detach();
  expect(await running.exitCode).toBe(0);
});

test('with no debugger and no request to wait, the leak fails as usual', async () => {
  const project = new Project({
    'main.cjs': `
      for (const name of ['first', 'second']) {
        const checker = require('leaktight').leakChecker({ heap: 'off', maxSnapshotMb: 0 });
        setInterval(() => {}, 60_000).unref();
        try { checker[Symbol.dispose](); } catch (error) { console.log(name, error.name); }
      }`,
  });
  const { stdout, stderr } = await project.node(['main.cjs'], { env: { LEAKTIGHT_BREAK_ON_LEAK: '1' } });
  expect(stdout).toBe('first LeakError\nsecond LeakError\n');
  expect(stderr).toBe('leaktight: no debugger is attached, so the run goes on. Set waitForDebugger to wait for one.\n');
});

test('an attached inspector gets the debug destination, and a hook’s break', async () => {
  const project = new Project({
    'main.cjs': `
      const { addReportHook, report, setReportMode } = require('leaktight');
      setReportMode('warn', ['debug']);
      report('warn', '100%%s sure', 'really');
      addReportHook(() => 'break');
      report('error', 'skips stderr');`,
  });
  const running = start(project, ['--inspect-wait=127.0.0.1:0', 'main.cjs']);
  const client = await attachDebugger(running, LISTENING);
  const { type, args } = await client.event('Runtime.consoleAPICalled');
  expect([type, args.at(-1).value]).toEqual(['warning', 'leaktight warn: main.cjs:4 (project): 100%s sure really']);
  expect(await client.atPause('report.message', 'report.line')).toEqual(['skips stderr', 6]);
  client.detach();
  expect(await running.exitCode).toBe(0);
  expect(running.output).not.toContain('leaktight');
});

test.each([
  ['Vitest threads', [vitestBin, 'run', '--pool=threads']],
  ['Jest', [jestBin]],
])('%s: a leak found by replay passes when it is marked handled', async (_, args) => {
  const project = new Project({
    'a.test.js': `
      class Order { constructor() { this.total = 7; this.bulk = new Array(500_000).fill(0); } }
      const orders = [];
      test('leaks', () => { orders.push(new Order()); });`,
  });
  const running = start(project, args, BREAK_AND_WAIT);
  const client = await attachDebugger(running);
  expect(await client.atPause('leaked[0].total', 'report.subject.names', 'handled = true')).toEqual([
    7,
    ['leaks'],
    true,
  ]);
  client.detach();
  expect(await running.exitCode).toBe(0);
  expect(running.output).toContain('1 passed');
});
