import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Project, toolsRoot, vitestBin } from '../support/project.js';
import { CLEAN, LEAKY, pluginConfig, QUICK, summariesIn } from '../support/set-up.js';
import { expectVerdictsByTitle } from '../support/verdicts.js';

const vitestMajor = Number.parseInt(
  JSON.parse(readFileSync(join(toolsRoot, 'node_modules/vitest/package.json'))).version,
  10,
);

const inline = (name, test) => ({ test: { name, globals: true, include: [`${name}.test.cjs`], ...test } });

test("the plugin checks every project once, before the user's setup files, and sums up the run", async () => {
  const shared = "test('leaks through a helper', () => { require('./start.cjs')(); });";
  const project = new Project({
    'vitest.config.mjs': pluginConfig({
      projects: [
        inline('inline', { setupFiles: ['./first.mjs'] }),
        inline('both', { setupFiles: ['./first.mjs', 'leaktight/vitest'] }),
        { ...inline('extending', { pool: 'threads' }), extends: true },
        'own',
      ],
    }),
    'first.mjs': 'expect(expect(() => {}).toLeak).toBeDefined();',
    'start.cjs': 'module.exports = function start() { setInterval(() => {}, 60_000).unref(); };',
    'inline.test.cjs': shared + CLEAN,
    'both.test.cjs': shared,
    'extending.test.cjs': `${shared} test.skip('is skipped', () => {});`,
    'own/vitest.config.mjs': pluginConfig({}, { levels: { timer: 'warn' } }),
    'own/own.test.cjs': LEAKY.replace('leaks', 'only warns'),
    'leaktight.config.js': 'export default {};',
  });
  const run = await project.vitest();
  expectVerdictsByTitle(run, 5);
  for (const { message } of run.tests) expect(message.split('this test lea').length).toBeLessThanOrEqual(2);
  expect(summariesIn(run)).toEqual([
    [
      'leaktight: 5 of 5 tests checked, 1 leak, 1 warning',
      'leak Timeout at start.cjs:1, in 3 tests',
      'warning untidy: Timeout at own/own.test.cjs:1, in 1 test',
      'note only resources were checked in 5 tests',
      'next npx leaktight report',
    ],
  ]);
  expect(run.output.match(/leaktight\.config\.js is not read\. Put options in leaktight\.config\.json/g)).toHaveLength(
    1,
  );
});

test.each([{ pool: 'vmThreads' }, { isolate: false }])('the plugin checks each file with %j', async (config) => {
  const project = new Project({ 'vitest.config.mjs': pluginConfig(config), 'a.test.cjs': LEAKY, 'b.test.cjs': LEAKY });
  const run = await project.vitest(['--maxWorkers=1']);
  expectVerdictsByTitle(run, 2);
  expect(run.output).toMatch(/leaktight: 2 of 2 tests checked, 2 leaks/);
});

test('a file that runs without the checker is named, and minChecked fails the run', async () => {
  const project = new Project({
    'vitest.config.mjs': `export default { test: { projects: ['with', ${JSON.stringify(inline('without'))}] } };`,
    'with/vitest.config.mjs': pluginConfig({}, { ...QUICK, minChecked: 51 }),
    'with/a.test.cjs': CLEAN,
    'without.test.cjs': CLEAN,
  });
  const run = await project.vitest();
  expectVerdictsByTitle(run, 2);
  expect(run.stdout).not.toContain('leaktight:');
  expect(summariesIn(run)[0]).toEqual([
    'leaktight: 1 of 2 tests checked',
    'not checked without.test.cjs ran without the checker, or its results were lost',
    'note only resources were checked in 1 test',
    'failed 50% of the tests were checked, and minChecked is 51',
    'next npx leaktight report',
  ]);
  expect(run.code).toBe(1);
  expect(await project.cli(['report'])).toMatchObject({
    code: 3,
    stdout: expect.stringContaining('without.test.cjs: the file ran without the checker'),
  });
});

test('each pass of watch mode has its own summary, and replaces only its own results', async () => {
  const project = new Project({
    'vitest.config.mjs': pluginConfig(),
    'a.test.cjs': LEAKY,
    'b.test.cjs': LEAKY,
    'watch.mjs': `
      import { writeFileSync } from 'node:fs';
      import { startVitest } from 'vitest/node';
      const vitest = await startVitest('test', [], { watch: true }, { server: { watch: { ignored: ['**'] } } });
      writeFileSync('a.test.cjs', "test('fixed', () => {});");
      const [changed] = await vitest.globTestSpecifications(['a.test']);
      vitest.invalidateFile(changed.moduleId);
      await vitest.rerunTestSpecifications([changed]);
      await vitest.close();`,
  });
  const headlines = summariesIn(await project.node(['watch.mjs'])).map(([first]) => first);
  expect(headlines).toEqual(['leaktight: 2 of 2 tests checked, 2 leaks', 'leaktight: 1 of 1 test checked, no leaks']);
  expect((await project.cli(['report'])).stdout).toContain('1 leak to fix. 2 tests checked in 2 files');
});

test.runIf(vitestMajor >= 4)('a custom pool is checked only if it runs on Node', async () => {
  const project = new Project({
    'vitest.config.mjs': `
      import leaktight from 'leaktight/vitest/plugin';
      import { ForksPoolWorker } from 'vitest/node';
      const pool = { name: 'custom', createPoolWorker: (options) => new ForksPoolWorker(options) };
      const inPool = (name, execArgv) => ({ test: { name, pool, execArgv, globals: true, include: [name + '.test.cjs'] } });
      export default {
        plugins: [leaktight(${JSON.stringify(QUICK)})],
        test: { projects: [inPool('node', []), inPool('edge', ['--require', './edge.cjs'])] },
      };`,
    // As in Cloudflare's workerd, the module exists and its function does not work.
    'edge.cjs': `
      const { getBuiltinModule } = process;
      const runInThisContext = () => { throw new Error('not implemented'); };
      process.getBuiltinModule = (name) => (name === 'node:vm' ? { runInThisContext } : getBuiltinModule(name));`,
    'node.test.cjs': LEAKY,
    'edge.test.cjs': `test('is clean', async () => { (await import('leaktight')).allowLeaks('needless'); });`,
  });
  const run = await project.vitest();
  expectVerdictsByTitle(run, 2);
  expect(run.output.match(/its pool does not run on Node/g)).toHaveLength(1);
});

test.runIf(vitestMajor >= 5)('a benchmark runs once, and is not counted as a test', async () => {
  const project = new Project({
    'vitest.config.mjs': pluginConfig({}, {}),
    'sum.bench.mjs': `
      let runs = 0;
      test('sums', async ({ bench }) => {
        await bench('sum', () => 1 + 1).run({ time: 1, warmup: false });
        process.stdout.write('run ' + ++runs + '\\n');
      });`,
  });
  const run = await project.node([vitestBin, 'bench', '--run']);
  expect(run.code, run.output).toBe(0);
  expect(run.output.match(/^run \d+$/gm)).toEqual(['run 1']);
  expect(run.output).not.toContain('leaktight:');
});
