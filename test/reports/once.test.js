import { expect, test } from 'vitest';
import { Project } from '../support/project.js';
import { pluginConfig, summariesIn, wrappedConfig } from '../support/set-up.js';
import { expectVerdictsByTitle, RUNNERS } from '../support/verdicts.js';

const OPTIONS = { heap: 'off', strict: true, levels: { fd: 'warn' } };

const suite = `const { poll, open } = require('./app.cjs');
  require('leaktight').addReportHook(({ finding }) => void require('fs').appendFileSync('hook.log', finding.kind + '\\n'));
  test('leaks first', () => poll());
  test('leaks second', () => poll());
  test('leaks third', () => poll());
  test('opens', () => open());
  test('opens again', () => open());`;

const times = (text, part) => text.split(part).length - 1;

test.each(RUNNERS)('%s: a cause is reported in full once in a file, and a warning once in a run', async (runner) => {
  const project = new Project({
    'vitest.config.mjs': pluginConfig({}, OPTIONS),
    'jest.config.cjs': wrappedConfig(undefined, OPTIONS),
    'app.cjs': `exports.poll = () => { setInterval(() => {}, 60_000).unref(); };
      exports.open = () => { require('fs').openSync(__filename); };`,
    'a.test.cjs': suite,
    'b.test.cjs': suite,
  });
  const run = await project.run(runner, ['--maxWorkers=2']);
  expectVerdictsByTitle(run, 10);

  const [, id] = /accept (\w{8})/.exec(run.messages['leaks first']);
  for (const { title, message } of run.tests.filter(({ status }) => status === 'failed')) {
    expect(message.includes('created at'), title).toBe(title === 'leaks first');
  }
  expect(run.messages['leaks third'].split('\n')[0]).toMatch(
    new RegExp(
      `this test leaves 1 timer behind.*: Timeout at app.cjs:1 \\(${id}\\), reported in full for "leaks first"$`,
    ),
  );
  expect(run.output).not.toContain('<anonymous>:1:1');
  expect(times(run.output, 'leaktight warn: '), run.output).toBe(1);

  expect([times(project.read('hook.log'), 'timer'), times(project.read('hook.log'), 'fd')]).toEqual([6, 4]);
  expect(summariesIn(run)[0].join()).toMatch(/Timeout .*in 6 tests.*FileDescriptor .*in 4 tests/);
});

test.each(RUNNERS)(
  '%s: `report` fails after a run that failed minChecked, until its files run again',
  async (runner) => {
    const options = { heap: 'snapshot', maxSnapshotMb: 0, minChecked: 50 };
    const project = new Project({
      'vitest.config.mjs': pluginConfig({}, options),
      'jest.config.cjs': wrappedConfig(undefined, options),
      'a.test.cjs': "test('is clean', () => {});",
    });
    const run = await project.run(runner);
    expect(run.code, run.output).toBe(1);
    expect(run.output).not.toContain('heap not checked');
    expect(summariesIn(run)[0]).toContain('judged 1 test: 0 replayed, 0 judged from their real run, 1 not judged');
    expect(await project.cli(['report'])).toMatchObject({
      code: 3,
      stdout: expect.stringContaining('0% of the tests were checked, and minChecked is 50.'),
    });

    await project.run(runner, [], { env: { LEAKTIGHT_MIN_CHECKED: '0' } });
    expect((await project.cli(['report'])).code).toBe(0);
  },
);
