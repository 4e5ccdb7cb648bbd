import { expect, test } from 'vitest';
import { Project } from '../support/project.js';

/** Makes each test count its runs that got to the end, in a file, so that a test can tell that replays passed. */
const countRuns = `
  require('leaktight').allowReplay('a log');
  const { appendFileSync } = require('node:fs');
  global.ranToEnd = () => { appendFileSync('runs.txt', expect.getState().currentTestName + '\\n'); };`;

function expectAllReplayed(project, run) {
  const runs = project.read('runs.txt').split('\n');
  const names = run.json.testResults.flatMap((file) => file.assertionResults.map(({ fullName }) => fullName));
  const times = (list, name) => list.filter((each) => each === name).length;
  expect(names.filter((name) => times(runs, name) < 3 * times(names, name))).toEqual([]);
  expect(run.stderr).not.toMatch(/leaktight/i);
  expect(run.code).toBe(0);
}

const SETUP = ['--runInBand', '--setupFilesAfterEnv=./count.js'];

test('mocks and timers are replayed as each test found them', async () => {
  const project = new Project({
    'count.js': countRuns,
    'clock.js': `exports.now = () => 1; exports.zone = 'UTC';`,
    'shared.test.js': `
      const clock = require('./clock.js');
      const send = jest.fn();
      const next = jest.fn().mockReturnValueOnce('a').mockReturnValueOnce('b');
      test('first call', () => { send({}); expect(send).toHaveBeenCalledTimes(1); ranToEnd(); });
      test('second call', () => { send({}); expect(send).toHaveBeenCalledTimes(2); ranToEnd(); });
      test('first queued value', () => { expect(next()).toBe('a'); ranToEnd(); });
      test('second queued value', () => { expect(next()).toBe('b'); ranToEnd(); });
      test('queues more than it uses', () => { next.mockReturnValueOnce({}); ranToEnd(); });
      test('spy left in place', () => {
        const spy = jest.spyOn(clock, 'now');
        expect(clock.now()).toBe(1);
        expect(spy).toHaveBeenCalledTimes(1);
        ranToEnd();
      });
      test('same spy, changed', () => { jest.spyOn(clock, 'now').mockReturnValue(2); expect(clock.now()).toBe(2); ranToEnd(); });
      test('spy on a local', () => { const local = { run() {} }; jest.spyOn(local, 'run'); local.run(); ranToEnd(); });
      test('counts assertions', () => { expect.assertions(1); expect(1).toBe(1); ranToEnd(); });
      describe('set up once', () => {
        const connect = jest.fn();
        let connection;
        beforeAll(() => { connection = {}; connect.mockReturnValue(connection); connect(); });
        test('sees this connection', () => {
          expect(connect()).toBe(connection);
          expect(connect).toHaveBeenCalledTimes(2);
          ranToEnd();
        });
      });
      describe('timers', () => {
        test('real', async () => { await new Promise((resolve) => setTimeout(resolve, 1)); ranToEnd(); });
        test('switches back and forth', () => { jest.useFakeTimers(); jest.useRealTimers(); ranToEnd(); });
        test('turns fake ones on', () => { jest.useFakeTimers({ now: 1000 }); ranToEnd(); });
        test('advances them', () => { jest.advanceTimersByTime(5); expect(Date.now()).toBe(1005); ranToEnd(); });
      });`,
  });
  expectAllReplayed(project, await project.jest(SETUP));
});

test('the config still resets mocks and modules before each run', async () => {
  const project = new Project({
    'count.js': countRuns,
    'counter.js': 'let count = 0; exports.next = () => ++count;',
    'a.test.js': `
      const shared = jest.fn();
      test.each([1, 2])('run %i', () => {
        expect(require('./counter.js').next()).toBe(1);
        expect(shared()).toBeUndefined();
        shared.mockReturnValue(1);
        expect(shared).toHaveBeenCalledTimes(1);
        expect(jest.isMockFunction(Math.random)).toBe(false);
        jest.spyOn(Math, 'random');
        ranToEnd();
      });`,
  });
  const flags = ['--clearMocks', '--resetMocks', '--restoreMocks', '--resetModules'];
  expectAllReplayed(project, await project.jest([...SETUP, ...flags]));
});

test('snapshots, their summary and console output are as without the checker', async () => {
  const files = {
    'count.js': countRuns,
    '__snapshots__/a.test.js.snap': `// Jest Snapshot v1\n\nexports[\`obsolete 1\`] = \`1\`;\n\nexports[\`stale 1\`] = \`0\`;\n`,
    'a.test.js': `
      test('stale', () => { expect(1).toMatchSnapshot(); ranToEnd(); });
      test('new', () => { expect(2).toMatchSnapshot(); expect(3).toMatchSnapshot('hint'); ranToEnd(); });
      test.each([4, 5])('same name', (value) => { expect(value).toMatchSnapshot(); ranToEnd(); });
      test('inline', () => { expect(6).toMatchInlineSnapshot(); expect(7).toMatchInlineSnapshot('0'); ranToEnd(); });
      test('logs', () => { console.count('said'); console.error('complained'); ranToEnd(); });`,
  };
  const observe = async (environment) => {
    const project = new Project(files);
    const seen = [];
    for (const flag of ['-u', '--ci']) {
      const run = await project.jest([...SETUP, flag, `--env=${environment}`]);
      if (environment !== 'node') expectAllReplayed(project, run);
      const { uncheckedKeysByFile, ...summary } = run.json.snapshot;
      const logged = run.output.match(/^ *(said: \d+|complained)$/gm);
      seen.push({ summary, logged, written: Object.keys(files).map((name) => project.read(name)) });
    }
    return seen;
  };
  const [plain, checked] = await Promise.all([observe('node'), observe('leaktight/jest')]);
  expect(plain[0].summary).toMatchObject({ added: 5, updated: 2 });
  expect(plain[0].logged).toHaveLength(2);
  expect(checked).toEqual(plain);
});

test.each([
  ['babel', 'after-teardown'],
  ['v8', 'after-teardown'],
  ['v8', 'before-teardown'],
])('%s coverage is as without the checker, replaying %s', async (provider, replayAt) => {
  const project = new Project({
    'leaktight.config.json': JSON.stringify({ replayAt }),
    'count.js': countRuns,
    'sign.js': `let calls = 0;
      exports.sign = (n) => {
        if (++calls === 6) require('./late.js');
        if (n < 0) {
          return -1;
        }
        return n === 0 ? 0 : 1;
      };
      exports.close = () => {
        return 'closed';
      };`,
    'late.js': 'exports.late = true;',
    'a.test.js': `
      const { sign, close } = require('./sign.js');
      afterAll(() => { sign(0); close(); });
      test.each([-2, -1, 3])('sign of %i', (n) => { expect(sign(n)).toBe(Math.sign(n)); ranToEnd(); });`,
  });
  const coverage = async (environment) => {
    const flags = ['--coverage', `--coverageProvider=${provider}`, '--coverageReporters=lcovonly'];
    const run = await project.jest([...SETUP, ...flags, `--env=${environment}`]);
    if (environment !== 'node') expectAllReplayed(project, run);
    return project.read('coverage/lcov.info');
  };
  const checked = await coverage('leaktight/jest');
  expect(checked).toContain('DA:5,2');
  expect(checked).toBe(await coverage('node'));
});

test('a replay that misbehaves leaves its test passed, and says that it is unchecked', async () => {
  const project = new Project({
    'a.test.js': `
      const runs = {};
      const again = () => { const name = expect.getState().currentTestName; return (runs[name] = (runs[name] ?? 0) + 1) > 1; };
      test('throws', () => { if (again()) throw new Error('second time'); });
      test('passes done an error', (done) => { done(again() ? 'told done' : undefined); });
      test('misses an assertion', () => { expect.assertions(1); if (!again()) expect(1).toBe(1); });
      test('differs from its snapshot', () => { expect(again()).toMatchInlineSnapshot('false'); });
      test('rejects unhandled', () => { if (again()) Promise.reject(new Error('nobody listens')); });
      test('exits', () => { if (again()) process.exit(3); });
      test('hangs under fake timers', async () => { jest.useFakeTimers(); if (again()) await new Promise(() => {}); }, 500);`,
  });
  const run = await project.jest();
  expect(run.json).toMatchObject({ success: true, numPassedTests: 7, snapshot: { matched: 1, unmatched: 0 } });
  expect(run.code).toBe(0);
  expect(run.stderr).toMatch(/leaktight.* 7 /);
});

test('a replay before teardown leaves the real afterAll its own mock calls', async () => {
  const project = new Project({
    'leaktight.config.json': '{ "replayAt": "before-teardown" }',
    'a.test.js': `
      const kept = [];
      let open = true;
      describe('all', () => {
        const send = jest.fn();
        afterAll(() => { open = false; expect(send).toHaveBeenCalledTimes(2); });
        test('clean', () => { send(); expect(open).toBe(true); });
        test('leaks', () => { send(); expect(open).toBe(true); kept.push({}); });
      });`,
  });
  const run = await project.jest();
  expect(run.statuses).toEqual({ clean: 'passed', leaks: 'failed' });
  expect(run.stderr).not.toContain('Test suite failed to run');
});
