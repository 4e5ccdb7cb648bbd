import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Project, toolsRoot, vitestConfig } from '../support/project.js';
import { expectVerdictsByTitle, NOT_REPLAYED } from '../support/verdicts.js';

const { version } = JSON.parse(readFileSync(join(toolsRoot, 'node_modules/vitest/package.json'), 'utf8'));
/** Vitest 3 does not say which concurrent test a hook runs for, so there the suite is blamed. */
const blamedForHook = version.startsWith('3.') ? 'its suite leaks' : 'leaks';

const features = `
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { beforeAll, beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
const kept = [];
const listen = () => new Promise((resolve) => { const server = createServer().listen(0, '127.0.0.1', () => resolve(server)); });

test.each([1, 2])('each %i', (n) => { expect(n).toBeGreaterThan(0); });
test.skip('skipped', () => { kept.push({}); });
test.todo('todo');
test('skips itself', (context) => { kept.push({}); setInterval(() => {}, 1000).unref(); context.skip(); });
test.fails('fails on purpose', () => { kept.push({}); throw new Error('expected'); });
let tries = 0;
test('passes on retry', { retry: 2 }, () => { if (tries++ === 0) { setTimeout(() => {}, 5000); throw new Error('once'); } });
test('repeats', { repeats: 2 }, () => {});
test('counts its assertions', ({ expect }) => { expect.assertions(1); expect(1).toBe(1); });
test('annotates', async ({ annotate }) => { await annotate('a note'); });
test('cleans up when finished', () => { const timer = setInterval(() => {}, 10); onTestFinished(() => clearInterval(timer)); });
test('resets modules', async () => { vi.resetModules(); await import('./module.js'); });
test('spies', () => { const spy = vi.spyOn(Math, 'random'); Math.random(); spy.mockRestore(); });

describe('cleanups', () => {
  const made = vi.fn();
  beforeAll(() => { made(); });
  beforeEach(() => { const timer = setInterval(() => {}, 10); return () => clearInterval(timer); });
  test('closed by a cleanup', () => {});
});

const withFixtures = test.extend({
  perTest: async ({}, use) => { const server = await listen(); await use(server); server.close(); },
  perFile: [async ({}, use) => { const server = await listen(); await use(server); server.close(); }, { scope: 'file' }],
  perWorker: [async ({}, use) => { const server = await listen(); await use(server); server.close(); }, { scope: 'worker' }],
  careless: async ({}, use) => { kept.push({}); await use(1); },
});
withFixtures('a test fixture', ({ perTest }) => { expect(perTest.listening).toBe(true); });
withFixtures('a file fixture', ({ perFile }) => { expect(perFile.listening).toBe(true); });
withFixtures('a worker fixture', ({ perWorker }) => { expect(perWorker.listening).toBe(true); });
withFixtures('leaks in a fixture', ({ careless }) => { expect(careless).toBe(1); });

describe.concurrent('together', () => {
  test('leaks memory beside others', async () => { await sleep(1); kept.push({}); });
  test('leaks a timer beside others', async () => { await sleep(2); setInterval(() => {}, 1000); });
  test('waits beside others', async () => { await sleep(10); });
  describe('with a hook', () => {
    beforeEach(async () => { await sleep(1); setInterval(() => {}, 1000); });
    test('${blamedForHook} in a hook beside others', () => {});
  });
});
`;

const small = `
const kept = [];
test('leaks memory', () => { kept.push({}); });
test('is clean', () => { vi.fn()({}); });
test('leaks a timer', () => { setInterval(() => {}, 1000); });
`;
const twoFiles = { 'a.test.js': small, 'b.test.js': `test('is clean too', () => {});` };

/** A file with a worker fixture, or in a shared worker, is replayed only on request. */
const REPLAY_ALL = '{ "allowReplay": ["**"] }';

test('test features keep their meaning, also shuffled', async () => {
  const project = new Project({
    'a.test.js': features,
    'module.js': 'export const table = [1, 2];',
    'leaktight.config.json': REPLAY_ALL,
  });
  const run = await project.vitest(['--sequence.shuffle.tests', '--sequence.seed=7']);
  expectVerdictsByTitle(run, 19);
  expect(run.output).not.toMatch(NOT_REPLAYED);
});

test.each([
  ['threads', { pool: 'threads' }],
  ['vmThreads', { pool: 'vmThreads' }],
  ['vmForks', { pool: 'vmForks' }],
  ['isolate off', { isolate: false, fileParallelism: false }],
  ['jsdom', { environment: 'jsdom' }],
  ['happy-dom', { environment: 'happy-dom' }],
  ['projects', { projects: [{ test: { name: 'one', globals: true, setupFiles: ['leaktight/vitest'] } }] }],
  ['an import in another setup file', { setupFiles: ['./setup.js'], isolate: false, fileParallelism: false }],
])('works with %s', async (_name, config) => {
  const files = { ...twoFiles, 'setup.js': "import 'leaktight/vitest';", 'vitest.config.mjs': vitestConfig(config) };
  if (config.isolate === false) files['leaktight.config.json'] = REPLAY_ALL;
  const run = await new Project(files).vitest();
  expectVerdictsByTitle(run, 4);
  expect(run.output).not.toMatch(NOT_REPLAYED);
});

test("in a reused worker, Vitest's queue of unsent events makes no test a suspect", async () => {
  const quick = "test('adds', () => expect(1 + 1).toBe(2));";
  const files = Object.fromEntries(Array.from({ length: 20 }, (_, index) => [`quick-${index}.test.js`, quick]));
  const config = vitestConfig({ isolate: false, fileParallelism: false });
  const run = await new Project({ ...files, 'vitest.config.mjs': config, 'leaktight.config.json': REPLAY_ALL }).vitest(
    [],
    {
      env: { LEAKTIGHT_TRACE: 'replay' },
    },
  );
  expect(run.output.match(/screen: 1 tests/g)).toHaveLength(20);
  expect(run.output).not.toMatch(/confirm.*growing collection/);
});

test('a hook that Vitest no longer calls, or a part that the check can do without, gets a message', async () => {
  const project = new Project({
    'a.test.js': `delete globalThis.__vitest_worker__.config.isolate;
      test('passes', () => {});`,
    // Its list of files is a copy, so what the checker adds to it is never run.
    'change.js': `import * as vitest from 'vitest';
      const { prototype } = vitest.TestRunner ?? (await import(['vitest', 'runners'].join('/'))).VitestTestRunner;
      const { importFile } = prototype;
      prototype.importFile = function (...args) {
        const imported = importFile.apply(this, args);
        const { onBeforeRunFiles } = this;
        this.onBeforeRunFiles = (files) => onBeforeRunFiles?.call(this, [...files]);
        return imported;
      };`,
    'vitest.config.mjs': vitestConfig({
      setupFiles: ['leaktight/vitest', './change.js'],
      sequence: { setupFiles: 'list' },
    }),
  });
  const run = await project.vitest();
  expect(run.output).toContain('cannot find the isolate option in this version of Vitest');
  expect(run.output).toContain(
    'a way to pause at the end of a file in this version of Vitest, so its tests are not checked',
  );
});

test('a failure, a filter, bail and a broken file are as without the checker', async () => {
  const project = new Project({
    'a.test.js': `const kept = [];
      test('wanted fails', () => { kept.push({}); setInterval(() => {}, 1000); expect(1).toBe(2); });
      test('wanted passes', () => {});
      test('filtered out', () => { kept.push({}); });`,
    'broken.test.js': `throw new Error('cannot load');`,
  });
  const filtered = await project.vitest(['-t', 'wanted']);
  expect(filtered.statuses).toEqual({ 'wanted fails': 'failed', 'wanted passes': 'passed', 'filtered out': 'skipped' });
  expect(filtered.output).toContain('cannot load');
  expect(filtered.output).not.toContain('LeakError');
  const bailed = await project.vitest(['a.test', '--bail=1']);
  expect(bailed.json).toMatchObject({ numFailedTests: 1, numPassedTests: 0 });
});

test('what beforeAll leaves open fails the suite, not its tests', async () => {
  const run = await new Project({
    'a.test.js': `describe('the suite', () => { beforeAll(() => { setInterval(() => {}, 1000); }); test('inside', () => {}); });`,
  }).vitest();
  expect(run.statuses).toEqual({ inside: 'passed' });
  expect(run.output).toMatch(/FAIL .*the suite\nLeakError/);
  expect(run.code).toBe(1);
});

test('a runner that is not built on Vitest’s own gets one message', async () => {
  const run = await new Project({
    'runner.js': `export default class { constructor(config) { this.config = config; } importFile(file) { return import(file); } }`,
    'a.test.js': `import { test } from 'vitest'; test('runs', () => {});`,
    'vitest.config.mjs': vitestConfig({ runner: './runner.js' }),
  }).vitest();
  expect(run.statuses).toEqual({ runs: 'passed' });
  expect(run.output.match(/nothing is checked/g)).toHaveLength(1);
});
