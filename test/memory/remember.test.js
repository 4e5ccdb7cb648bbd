import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { jestBin, jestConfig, Project, vitestConfig } from '../support/project.js';
import { pluginConfig, wrappedConfig } from '../support/set-up.js';
import { RUNNERS } from '../support/verdicts.js';

const ON = { LEAKTIGHT_REMEMBER: 'true' };
const VERDICTS = 'node_modules/.cache/leaktight/verdicts';

const KEEPS = 'const kept = []; const use = () => { kept.push({ at: kept.length }); };';
const DROPS = 'const use = () => {};';
const SYNTAX = {
  vitest: {
    extension: 'mjs',
    mocks: 'vi',
    exporting: (code) => `${code} export { use };`,
    importing: (name) => `import { use } from '${name}';`,
    head: "import fs from 'node:fs';",
  },
  jest: {
    extension: 'cjs',
    mocks: 'jest',
    exporting: (code) => `${code} module.exports = { use };`,
    importing: (name) => `const { use } = require('${name}');`,
    head: "const fs = require('node:fs');",
  },
};

/** By test file, how many of its verdicts the run took from an earlier one. */
const rememberedIn = ({ output }) =>
  Object.fromEntries(
    [...output.matchAll(/(\d+) verdicts? remembered in (\w+)/g)].map(([, count, file]) => [file, Number(count)]),
  );

const failedIn = ({ tests }) => tests.filter(({ status }) => status === 'failed').map(({ title }) => title);

describe.each(RUNNERS)('%s', (runner) => {
  const { extension: x, mocks, exporting, importing, head } = SYNTAX[runner];
  const run = (project, env, args = []) => project.run(runner, ['--maxWorkers=1', ...args], { env: { ...ON, ...env } });
  const calling = (name, source, before = '') => ({
    [`${name}.test.${x}`]: `${head} ${before} ${importing(source)} test('${name}', () => use());`,
  });

  test('an unchanged file is not replayed', async () => {
    const project = new Project({ 'a.test.cjs': "test('one', () => {});" });
    const replays = async () =>
      /in all: (\d+) replays/.exec((await run(project, { LEAKTIGHT_TRACE: 'replay' })).output)?.[1];
    expect(Number(await replays())).toBeGreaterThan(0);
    expect(await replays()).toBeUndefined();
  });

  test('an edit to anything that a file uses is noticed, and costs no other file its verdicts', async () => {
    const edited = (code) => ({
      [`deep.${x}`]: exporting(code),
      [`__mocks__/mocked.${x}`]: exporting(code),
      [`node_modules/package/inner.${x}`]: exporting(code),
    });
    const project = new Project({
      ...edited(DROPS),
      [`shallow.${x}`]: exporting(importing(`./deep.${x}`)),
      [`mocked.${x}`]: exporting(DROPS),

      'node_modules/package/package.json': JSON.stringify({ name: 'package', main: `index.${x}` }),
      [`node_modules/package/index.${x}`]: exporting(importing(`./inner.${x}`)),
      'fixtures/first': '',
      ...calling('import', `./shallow.${x}`),
      ...calling('mock', `./mocked.${x}`, `${mocks}.mock('./mocked.${x}');`),
      ...calling('dependency', 'package'),
      [`fixture.test.${x}`]: `${head} test('fixture', () => fs.promises.readFile('fixtures/first'));`,
      [`untouched.test.${x}`]: "test('untouched', () => {});",
    });
    expect(failedIn(await run(project))).toEqual([]);
    expect(rememberedIn(await run(project))).toEqual({ import: 1, mock: 1, dependency: 1, fixture: 1, untouched: 1 });

    project.write({ ...edited(`${DROPS} void 0;`), [`deep.${x}`]: exporting(KEEPS), 'fixtures/first': 'other' });
    const after = await run(project);
    expect(failedIn(after), after.output).toEqual(['import']);
    expect(rememberedIn(after)).toEqual({ untouched: 1 });
  });

  test('what a file learns of the disk is an input, and what cannot be compared is not remembered', async () => {
    const asking = {
      exists: "fs.existsSync('data/flag')",
      missing: "(() => { try { return fs.readFileSync('data/flag'); } catch {} })()",
      listing: "fs.readdirSync('data').includes('flag')",
      size: "fs.statSync('level.map').size > 1",
      map: "fs.readFileSync('level.map', 'utf8') === 'on'",
      setUp: 'globalThis.fromSetUp',
      command:
        "process.getBuiltinModule('node:child_process').execFileSync(process.execPath, ['-p', 'fs.statSync(\"level.map\").size']) > 1",
      folder:
        "(() => { const folder = fs.opendirSync('data'); const entry = folder.readSync() && folder.readSync(); folder.closeSync(); return entry; })()",
      scratch:
        "(() => { const folder = fs.mkdtempSync(process.getBuiltinModule('node:os').tmpdir() + '/a'); fs.writeFileSync(folder + '/a', ''); fs.readFileSync(folder + '/a'); fs.rmSync(folder, { recursive: true }); })()",
    };
    const project = new Project({
      'vitest.config.mjs': vitestConfig({ setupFiles: ['leaktight/vitest', './set-up.cjs'] }),
      'jest.config.cjs': jestConfig({ setupFiles: ['./set-up.cjs'] }),
      'set-up.cjs':
        "Object.defineProperty(globalThis, 'fromSetUp', { value: require('node:fs').existsSync('set-up.flag') });",
      'data/other': '',
      'level.map': '',
      ...Object.fromEntries(
        Object.entries(asking).map(([name, question]) => [
          `${name}.test.${x}`,
          `${head} ${KEEPS} const isOn = ${question}; test('${name}', () => { if (isOn) use(); });`,
        ]),
      ),
    });
    const remembered = (result) => Object.keys(rememberedIn(result)).sort();
    expect(failedIn(await run(project))).toEqual([]);
    expect(remembered(await run(project))).toEqual(['exists', 'listing', 'map', 'missing', 'scratch', 'setUp', 'size']);

    project.write({ 'data/flag': '', 'level.map': 'on' });
    const after = await run(project);
    expect(failedIn(after).sort()).toEqual(['command', 'exists', 'folder', 'listing', 'map', 'missing', 'size']);
    expect(remembered(after)).toEqual(['scratch', 'setUp']);
    project.write({ 'set-up.flag': '' });
    expect(failedIn(await run(project, {}, ['setUp']))).toEqual(['setUp']);
  });

  test('a remembered run has the same results, and judges afresh what is left open', async () => {
    const project = new Project({
      'vitest.config.mjs': pluginConfig({}, {}),
      'jest.config.cjs': wrappedConfig(undefined, {}),
      'a.test.cjs': `const kept = [];
        let first = true;
        let pool;
        test('is clean', () => {});
        test('leaks memory', () => { kept.push({ password: 'correct horse' }); });
        test('leaks a timer', () => { setInterval(() => {}, 60_000).unref(); });
        test('sets up once', () => { pool ??= setInterval(() => {}, 60_000).unref(); });
        test('cannot run again', () => { expect(first).toBe(true); first = false; });
        test('may leave a timer', () => { if (process.env['SHL' + 'VL'] === '33') setTimeout(() => {}, 400); });`,
    });
    const first = await run(project);
    const second = await run(project);
    expect(failedIn(first), first.output).toEqual(['leaks memory', 'leaks a timer']);
    expect(first.output).not.toContain('remembered');
    expect(second.messages).toEqual(first.messages);
    expect(second.output).toMatch(/6 of 6 tests checked.*5 verdicts remembered/);
    expect(second.output).toContain('fails when run again');
    expect(project.read(join(VERDICTS, readdirSync(project.path(VERDICTS))[0]))).not.toContain('horse');

    // This stands for what no run can compare, such as the date.
    const third = await run(project, { SHLVL: '33' });
    expect(failedIn(third)).toEqual(['leaks memory', 'leaks a timer', 'may leave a timer']);
    expect(third.output).toContain('5 verdicts remembered');
  });
});

test('other settings, tests or inputs, and a damaged entry, bring the replays back', async () => {
  const project = new Project({
    'setup.cjs': '',
    'a.test.cjs': `const fs = require('node:fs');
      test('one', () => { for (const name of fs.readdirSync('fixtures')) fs.readFileSync('fixtures/' + name); });
      test('two', () => {});`,
    'fixtures/first': '',
  });
  const remembered = async (env, args = []) => {
    const run = await project.jest(['--runInBand', ...args], { env: { ...ON, ...env } });
    expect(run.code, run.output).toBe(0);
    return rememberedIn(run).a ?? 0;
  };
  const entry = () => join(VERDICTS, readdirSync(project.path(VERDICTS))[0]);
  const changes = {
    'a new fixture': () => ({ 'fixtures/second': '' }),
    "the runner's config": () => ({ 'jest.config.cjs': jestConfig({ setupFiles: ['./setup.cjs'] }) }),
    'a setup file': () => ({ 'setup.cjs': '1;' }),
    "a compiler's config": () => ({ 'tsconfig.json': '{}' }),
    'an option': () => ({ 'leaktight.config.json': '{ "graceMs": 99 }' }),
    'a cut entry': () => ({ [entry()]: project.read(entry()).slice(0, 100) }),
    'an altered entry': () => ({ [entry()]: project.read(entry()).replaceAll('"heap":[]', '"heap":[{}]') }),
  };
  // Two runs at once write the same entry.
  await Promise.all([1, 2].map(() => project.node([jestBin], { env: ON })));
  expect(await remembered()).toBe(2);
  for (const [name, files] of Object.entries(changes)) {
    project.write(files());
    expect(await remembered(), name).toBe(0);
  }
  expect(await remembered({ LEAKTIGHT_REMEMBER: 'false' }), 'the option').toBe(0);
  expect(await remembered({ GITHUB_RUN_ID: '2' })).toBe(2);
  expect(await remembered({ FEATURE: 'on' }), 'a variable').toBe(0);
  expect(await remembered({ FEATURE: 'on' }, ['-t', 'two']), 'a filter').toBe(0);
});

test('a test that ran out of time, or may reach outside, is replayed in every run', async () => {
  const project = new Project({
    'vitest.config.mjs': vitestConfig({ pool: 'vmThreads' }),
    'a.test.mjs': `import { allowReplay } from 'leaktight';
      let runs = 0;
      test('is clean', () => {});
      test('is unguarded', () => allowReplay('it touches nothing'));
      test('is slow in a replay', { timeout: 200 }, async () => {
        for (const end = Date.now() + 400; runs > 0 && Date.now() < end; ) await new Promise(setImmediate);
        runs++;
      });`,
  });
  await project.vitest([], { env: ON });
  const second = await project.vitest([], { env: ON });
  expect(rememberedIn(second), second.output).toEqual({ a: 1 });
  expect(second.output).toMatch(/"is slow in a replay": .*timed out/);
});
