import { describe, expect, test } from 'vitest';
import { Project } from '../support/project.js';
import { CLEAN, JEST_BASE, LEAKY, QUICK, summariesIn, wrappedConfig } from '../support/set-up.js';
import { expectVerdictsByTitle } from '../support/verdicts.js';

const only = (name, config) => ({ transform: {}, displayName: name, testMatch: [`**/${name}*.test.cjs`], ...config });

const customEnvironment = `const { TestEnvironment } = require('jest-environment-node');
module.exports = class extends TestEnvironment {
  handleTestEvent({ name }) { if (name === 'test_fn_start') this.global.fromEnvironment = true; }
};`;

test('withLeaktight checks projects, presets, custom environments and docblocks, each test once', async () => {
  const projects = [
    only('docblock'),
    only('preset', { preset: './preset/jest-preset.js' }),
    only('both', { testEnvironment: 'leaktight/jest' }),
    '<rootDir>/own',
  ];
  const project = new Project({
    'jest.config.cjs': wrappedConfig(`async () => (${JSON.stringify({ projects, testSequencer: './order.cjs' })})`),
    'order.cjs': `module.exports = class {
      sort(tests) { console.error('in my order'); return tests; }
      cacheResults() {}
    };`,
    'preset/jest-preset.js': `module.exports = { testEnvironment: __dirname + '/environment.js', globals: { fromPreset: true } };`,
    'preset/environment.js': customEnvironment,
    // In two parts, or Vitest would take the docblock for this file's.
    'docblock.test.cjs': `/** @jest-${'environment'} jsdom */
      test('leaks in a page', () => { window.addEventListener('resize', () => {}); });
      test('sees no settings', () => { expect(Object.keys(globalThis).join()).not.toContain('leaktight'); });`,
    'preset.test.cjs': `${LEAKY} test('has both', () => { expect([fromPreset, fromEnvironment]).toEqual([true, true]); });`,
    'both.test.cjs': LEAKY,
    'own/jest.config.cjs': `module.exports = ${JSON.stringify(JEST_BASE)};`,
    'own/own.test.cjs': LEAKY,
  });
  const run = await project.jest(['--maxWorkers=1', '--workerIdleMemoryLimit=2GB', '--reporters=default']);
  expectVerdictsByTitle(run, 6);
  for (const { message } of run.tests) expect(message.split('this test lea').length).toBeLessThanOrEqual(2);
  expect(summariesIn(run).map(([first]) => first)).toEqual(['leaktight: 6 of 6 tests checked, 4 leaks']);
  expect(run.stderr).toContain('in my order');
  expect(run.stderr).not.toContain('Validation Warning');
});

describe('every test is checked, with one summary and no warning from Jest', () => {
  const packages = (config) => ({
    'a/jest.config.cjs': `module.exports = ${config};`,
    'a/a.test.cjs': LEAKY,
    'b/jest.config.cjs': `module.exports = ${config};`,
    'b/b.test.cjs': CLEAN,
    'order.cjs':
      "module.exports = class { sort(tests) { console.error('in my order'); return tests; } cacheResults() {} };",
    'jest-preset.cjs': wrappedConfig(),
  });
  const projects = "projects: ['<rootDir>/a', '<rootDir>/b']";
  const plain = JSON.stringify(JEST_BASE);

  test.each([
    ['with --testSequencer', plain, wrappedConfig(`{ ${projects} }`), 'order.cjs'],
    [
      'with a shared base',
      "{ ...require('../jest-preset.cjs') }",
      `module.exports = { ...require('./jest-preset.cjs'), ${projects} };`,
    ],
    ["with the projects' preset", "{ preset: '../jest-preset.cjs' }", `module.exports = { ${projects} };`],
    ["with the root's preset", plain, `module.exports = { preset: './jest-preset.cjs', ${projects} };`],
  ])('%s', async (_, config, root, sequencer) => {
    const project = new Project({ ...packages(config), 'jest.config.cjs': root });
    const args = sequencer ? [`--testSequencer=${project.path(sequencer)}`] : [];
    const run = await project.jest(['--runInBand', ...args]);
    expectVerdictsByTitle(run, 2);
    expect(summariesIn(run).map(([first]) => first)).toEqual(['leaktight: 2 of 2 tests checked, 1 leak']);
    expect(run.stderr.includes('in my order')).toBe(args.length > 0);
    expect(run.stderr).not.toContain('Validation Warning');
  });
});

test('projects named on the command line keep their own options', async () => {
  const project = new Project({
    'a/jest.config.cjs': wrappedConfig(),
    'a/a.test.cjs': LEAKY,
    'b/jest.config.cjs': wrappedConfig(undefined, { ...QUICK, levels: { timer: 'off' } }),
    'b/b.test.cjs': LEAKY.replace('leaks', 'is let off'),
  });
  expectVerdictsByTitle(await project.jest(['--runInBand', '--projects', 'a', 'b']), 2);
});

test('each shard sums up its own tests, says why some were not checked, and obeys minChecked', async () => {
  const project = new Project({
    'jest.config.cjs': wrappedConfig(undefined, { ...QUICK, minChecked: 100 }),
    'a.test.cjs': CLEAN,
    'b.test.cjs': `require('leaktight').configure({ heap: 'snapshot', maxSnapshotMb: 1 }); ${CLEAN} ${CLEAN}`,
  });
  const runs = [await project.jest(['--shard=1/2']), await project.jest(['--shard=2/2'])];
  expect(runs.map((run) => [run.code, ...summariesIn(run)[0]]).sort()).toEqual([
    [0, 'leaktight: 1 of 1 test checked, no leaks', 'note only resources were checked in 1 test'],
    [
      1,
      'leaktight: 0 of 2 tests checked',
      expect.stringMatching(/^not checked 2 tests in b\.test\.cjs: .*maxSnapshotMb/),
      expect.stringMatching(/^judged 2 tests: .*2 not judged/),
      'failed 0% of the tests were checked, and minChecked is 100',
      'next npx leaktight report',
    ],
  ]);
});

test('a wrong option or config is refused where it is given', async () => {
  const script = `const { withLeaktight } = require('leaktight/jest/config');
    const { leaktight } = require('leaktight/vitest/plugin');
    const ignore = [{ reason: 'r', when: () => true }];
    for (const call of [() => withLeaktight({}, { minCheked: 1 }), () => withLeaktight('x'), () => leaktight({ ignore })]) {
      try { call(); } catch (error) { console.log(error.message); }
    }`;
  expect((await new Project().node(['-e', script])).stdout.trim().split('\n')).toEqual([
    expect.stringMatching(/^withLeaktight\(\).*minCheked.*minChecked/),
    expect.stringMatching(/^withLeaktight\(\) needs a Jest config/),
    expect.stringMatching(/^leaktight\(\): "when" is a function.*configure\(\)/),
  ]);
});
