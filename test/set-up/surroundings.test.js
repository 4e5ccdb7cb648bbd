import { mkdirSync, readdirSync, rmdirSync } from 'node:fs';
import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import { jestBin, jestConfig, Project, vitestConfig } from '../support/project.js';
import { CLEAN, LEAKY, QUICK } from '../support/set-up.js';
import { expectVerdictsByTitle } from '../support/verdicts.js';

const quick = { 'leaktight.config.json': JSON.stringify(QUICK) };
const reportOf = async (project) => JSON.parse((await project.cli(['report', '--format=json'])).stdout);

test('fake timers from an earlier setup file, mock-fs and cached code work as without the checker', async () => {
  const only = (name, setupFiles) => ({ test: { name, globals: true, include: [`${name}.test.*`], setupFiles } });
  const leakyStore = "test('leaks', () => { setInterval(() => {}, 60_000); });";
  const project = new Project({
    'vitest.config.mjs': vitestConfig({
      projects: [only('timers', ['./fake.mjs', 'leaktight/vitest']), only('{disk,flags}', ['leaktight/vitest'])],
    }),
    'fake.mjs': `import FakeTimers from '@sinonjs/fake-timers';
      FakeTimers.install({ now: 0, toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'setImmediate', 'clearImmediate', 'Date'] });`,
    'timers.test.cjs': "test('keeps its fake clock', () => { expect(Date.now()).toBe(0); });",
    'disk.test.cjs': `require('mock-fs')({ '/data/a.txt': 'hi' });
      ${leakyStore}
      test('sees only what it mocked', () => { expect(require('node:fs').readdirSync(process.cwd())).toEqual([]); });`,
    'flags.test.mjs': `import { cachedDataVersionTag } from 'node:v8';
      import { compileFunction, Script } from 'node:vm';
      const tag = cachedDataVersionTag();
      const script = new Script('1', { filename: 'a.js' }).createCachedData();
      const { cachedData } = compileFunction('2', [], { produceCachedData: true });
      test('has a steady tag', () => { expect(cachedDataVersionTag()).toBe(tag); });
      test('accepts cached code', () => {
        expect(new Script('1', { filename: 'b.js', cachedData: script }).cachedDataRejected).toBe(false);
        expect(compileFunction('2', [], { cachedData }).cachedDataRejected).toBe(false);
      });`,
  });
  expectVerdictsByTitle(await project.vitest(), 5);
  const { leaks, problems } = await reportOf(project);
  expect(problems).toEqual([]);
  project.write({ 'disk.test.cjs': `\n${leakyStore}` });
  await project.vitest(['disk'], { env: { LEAKTIGHT_HEAP: 'off' } });
  expect(leaks.map(({ id }) => id)).toEqual([(await reportOf(project)).leaks[0].id]);
});

test.each([
  ['one config file', quick, {}],
  ['a config file each', {}, { 'a/leaktight.config.json': quick['leaktight.config.json'] }],
])('the report has every package of a monorepo with %s', async (_, atTop, inPackages) => {
  const packageOf = (name, test) => ({
    [`${name}/package.json`]: '{}',
    [`${name}/jest.config.cjs`]: jestConfig(),
    [`${name}/x.test.cjs`]: test,
  });
  const project = new Project({ ...atTop, ...inPackages, ...packageOf('a', LEAKY), ...packageOf('b', CLEAN) });
  const env = { LEAKTIGHT_HEAP: 'off' };
  for (const folder of 'ab') await project.node([jestBin], { folder, env });
  const { code, stdout } = await project.cli(['report']);
  expect(stdout).toMatch(/a\/x\.test\.cjs > leaks.*1 leak to fix\. 2 tests checked in 2 files/s);
  expect(code).toBe(1);
});

test("an old findings file that cannot be removed does not cost the run's own", async () => {
  const project = new Project({ ...quick, 'a.test.cjs': `${LEAKY} // Larger files run first.`, 'b.test.cjs': CLEAN });
  const stuck = project.path('.leaktight/runs/999999-0123456789abcdef/0123456789abcdef.jsonl');
  mkdirSync(stuck, { recursive: true });
  await project.jest(['--runInBand']);
  expect(await reportOf(project)).toMatchObject({ checkedTests: 2, leaks: [{}], problems: [] });
  rmdirSync(stuck);
});

test('a percent-encoded source is reported by its real path', async () => {
  const project = new Project({
    '[id]/café.ts': 'export function start(): void { setInterval(() => {}, 1000); }',
    'main.cjs': `const checker = require('leaktight').leakChecker({ heap: 'off' });
      require('./built/x.cjs').start();
      try { checker.dispose(); } catch ({ message }) { console.log(message); }
      process.exit();`,
  });
  const paths = { entryPoints: [project.path('[id]/café.ts')], outfile: project.path('built/x.cjs') };
  buildSync({ ...paths, format: 'cjs', sourcemap: true });
  expect(project.read('built/x.cjs.map')).toContain('caf%C3%A9');
  expect((await project.node(['main.cjs'])).stdout).toContain(' [id]/café.ts:1:');
});

test('threads that ask for their first collection at once all get it', async () => {
  const project = new Project({
    'threads.cjs': `const { Worker, isMainThread, workerData, parentPort } = require('node:worker_threads');
      if (isMainThread) {
        const arrived = new Int32Array(new SharedArrayBuffer(4));
        for (let i = 0; i < 4; i++) new Worker(__filename, { workerData: arrived }).on('message', console.log);
      } else {
        const checker = require('leaktight').leakChecker({ heap: 'off' });
        checker.watch({});
        Atomics.add(workerData, 0, 1);
        while (Atomics.load(workerData, 0) < 4);
        checker.asyncDispose().then(() => 'ok', String).then((result) => parentPort.postMessage(result));
      }`,
  });
  expect((await project.node(['threads.cjs'])).output).toBe('ok\n'.repeat(4));
});

test('NODE_V8_COVERAGE, which c8 reads, counts no replay', async () => {
  const project = new Project({
    'a.test.cjs': "function counted() {}\ntest('calls twice', () => { counted(); counted(); });",
  });
  await project.jest([], { env: { NODE_V8_COVERAGE: project.path('counts') } });
  const calls = readdirSync(project.path('counts'))
    .flatMap((name) => JSON.parse(project.read(`counts/${name}`)).result)
    .flatMap(({ url, functions }) => (url.endsWith('a.test.cjs') ? functions : []))
    .flatMap(({ functionName, ranges }) => (functionName === 'counted' ? ranges[0].count : []));
  expect(calls.reduce((sum, count) => sum + count)).toBe(2);
  expect(await reportOf(project)).toMatchObject({ checkedTests: 1, unchecked: [] });
});
