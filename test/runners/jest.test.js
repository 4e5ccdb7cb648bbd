import { describe, expect, test } from 'vitest';
import { jestConfig, Project } from '../support/project.js';

/** In two parts, or Vitest would take the pragma for this file's own. */
const docblock = (environment) => `/** @jest-${'environment'} ${environment} */`;

/** Fails late, as a leak of memory does, but costs no heap snapshot. */
const CHEAP_LEAK = `require('leaktight').skipReplay('no need'); setInterval(() => {}, 60_000);`;

const failed = ({ tests }) => tests.filter(({ status }) => status === 'failed').map(({ title }) => title);

/** Prints the status that a streaming reporter is given for each test. */
const streamingReporter = `module.exports = class {
  onTestCaseResult(_, { title, status }) { console.error('streamed', status, title); }
};`;
const streamed = ({ stderr }) =>
  [...stderr.matchAll(/^streamed (\w+) (.*)$/gm)].map(([, status, title]) => [title, status]);

describe('a leak fails its own test', () => {
  const files = {
    'reporter.cjs': streamingReporter,
    'styles.test.js': `
      const kept = [];
      const keep = () => { kept.push({ at: kept.length }); };
      test('clean before', () => { expect([{}]).toHaveLength(1); });
      const send = jest.fn();
      test('leaks: sync', () => { keep(); send({}); expect(send).toHaveBeenCalledTimes(1); });
      test('leaks: async', async () => { await new Promise(setImmediate); keep(); });
      test('leaks: done', (done) => { setImmediate(() => { keep(); done(); }); });
      test('leaks: generator', function* () { yield Promise.resolve(); keep(); });
      test.each([['leaks: each', true], ['clean each', false]])('%s', (_, leaks) => { if (leaks) keep(); });
      test.concurrent('leaks: concurrent', async () => { await new Promise(setImmediate); keep(); });
      test.concurrent('clean concurrent', async () => { await new Promise(setImmediate); });
      describe('this', () => {
        beforeEach(function () { this.keep = keep; });
        test('leaks: through this', function () { this.keep(); });
      });
      describe('hooks', () => {
        afterEach(keep);
        test('leaks: in afterEach', () => {});
      });
      test.failing('expected to fail', () => { keep(); throw new Error('as planned'); });
      test('fails by itself', () => { keep(); throw new Error('its own message'); });
      test.skip('skipped', keep);
      test.todo('todo');
      test('clean after', () => {});`,
    'handles.test.js': `
      require('leaktight').skipReplay('the real run shows these');
      const listen = () => new Promise((resolve) => require('node:net').createServer().listen(0, '127.0.0.1', resolve));
      test.concurrent('leaks: concurrent server', async () => { await new Promise(setImmediate); await listen(); });
      test.concurrent('clean beside it', () => new Promise((resolve) => setTimeout(resolve, 5)));
      describe('opens and forgets', () => {
        beforeAll(listen);
        test('clean in a leaking suite', () => {});
      });`,
  };

  const reporting = jestConfig({ reporters: ['default', './reporter.cjs'] });

  function expectReportersToAgree(run) {
    const reported = run.tests.filter(({ status }) => status !== 'pending');
    expect(streamed(run).sort()).toEqual(reported.map(({ title, status }) => [title, status]).sort());
    const handles = run.json.testResults.find(({ name }) => name.endsWith('handles.test.js'));
    expect(handles.message).toMatch(/Test suite failed to run[\s\S]*Server/);
    expect(run.code).toBe(1);
  }

  test('however the test is written', async () => {
    const project = new Project({ ...files, 'jest.config.cjs': reporting });
    const run = await project.jest(['--runInBand', '--verbose', '--forceExit']);
    const leaking = run.tests.map(({ title }) => title).filter((title) => title.startsWith('leaks'));
    expect(failed(run).sort()).toEqual([...leaking, 'fails by itself'].sort());
    expect(run.json).toMatchObject({ numFailedTests: 10, numPassedTests: 7, numPendingTests: 1, numTodoTests: 1 });
    expect(run.stderr).toContain('10 failed, 1 skipped, 1 todo, 7 passed, 19 total');
    expect(run.messages['leaks: sync']).toMatch(/LeakError[\s\S]*styles\.test\.js:3[\s\S]*kept/);
    expect(run.messages['leaks: sync'].match(/held by/g)).toHaveLength(1);
    expect(run.messages['fails by itself']).not.toContain('LeakError');
    expectReportersToAgree(run);
  });

  test.each([[[]], [['--workerThreads', '--randomize']]])('in workers, with %j', async (args) => {
    const clean = `test('clean', () => {});`;
    const project = new Project({ ...files, 'styles.test.js': clean, 'jest.config.cjs': reporting });
    const run = await project.jest(['--maxWorkers=2', '--no-cache', '--forceExit', ...args]);
    expect(failed(run)).toEqual(['leaks: concurrent server']);
    expectReportersToAgree(run);
  });
});

test('retries and name filters keep their meaning', async () => {
  const project = new Project({
    'a.test.js': `
      jest.retryTimes(2);
      let attempts = 0;
      test('chosen: flaky', () => { if (attempts++ === 0) throw new Error('once'); });
      test('chosen: leaks', () => { ${CHEAP_LEAK} });
      test('filtered out', () => { require('node:fs').writeFileSync('ran.txt', ''); });`,
  });
  project.write({ 'ran.txt': 'never' });
  const run = await project.jest(['-t', 'chosen', '--forceExit']);
  expect(run.statuses).toEqual({ 'chosen: flaky': 'passed', 'chosen: leaks': 'failed', 'filtered out': 'pending' });
  expect(run.json.testResults[0].assertionResults.map(({ invocations }) => invocations)).toEqual([2, 1, 1]);
  expect(project.read('ran.txt')).toBe('never');
});

test('jsdom, a wrapped environment and a subclass are checked, and see only the real run', async () => {
  const body = `
    test('leaks', () => { ${CHEAP_LEAK} });
    test('clean', () => {});`;
  const logger = `
    events = [];
    async teardown() { console.error(this.constructor.name, this.events.join()); await super.teardown(); }
    note(event) {
      if (event.name === 'test_fn_start') this.events.push(event.test.name);
      if (event.name === 'run_finish') this.events.push('finish');
    }`;
  const project = new Project({
    // An environment with a teardown of its own is replayed only on request.
    'leaktight.config.json': '{ "allowReplay": ["wrapped.*", "subclass.*"] }',
    'wrapped.cjs': `
      const { TestEnvironment } = require('jest-environment-node');
      module.exports = require('leaktight/jest').withLeakCheck(class extends TestEnvironment {
        ${logger}
        handleTestEvent = async (event) => this.note(event);
      });`,
    'subclass.mjs': `
      import Environment from 'leaktight/jest';
      export default class Subclass extends Environment {
        ${logger}
        handleTestEvent(event, state) { this.note(event); return super.handleTestEvent(event, state); }
      }`,
    'wrapped.test.js': `${docblock('./wrapped.cjs')}${body}`,
    'subclass.test.js': `${docblock('./subclass.mjs')}${body}`,
    'dom.test.js': `${docblock('leaktight/jest/jsdom')}
      test('leaks', () => { ${CHEAP_LEAK} });
      test('clean', () => { document.body.innerHTML = '<p>text</p>'; document.querySelector('p').remove(); });`,
  });
  const run = await project.jest(['--runInBand', '--forceExit']);
  expect(run.tests.map(({ title, status }) => `${title} ${status}`)).toEqual(
    Array(3).fill(['leaks failed', 'clean passed']).flat(),
  );
  expect(run.stderr).toContain('LeakCheckedEnvironment leaks,clean,finish\n');
  expect(run.stderr).toContain('Subclass leaks,clean,finish\n');
});

test('an event that Jest no longer sends, or a part that the check can do without, gets a message', async () => {
  const project = new Project({
    'jest.config.cjs': jestConfig({ testEnvironment: './changed.cjs' }),
    'changed.cjs': `module.exports = class extends require('leaktight/jest').TestEnvironment {
      handleTestEvent(event, state) {
        this._globalProxy = {};
        if (event.name !== 'test_started') return super.handleTestEvent(event, state);
      }
      async teardown() { this._globalProxy = { clear() {} }; await super.teardown(); }
    };`,
    'a.test.js': "test('passes', () => {});",
  });
  const run = await project.jest();
  expect(run.code, run.output).toBe(0);
  expect(run.stderr).toContain(
    'cannot find the test_started event in this version of Jest, so its tests are not checked',
  );
  expect(run.stderr).toContain('cannot find the list of replaced globals');
});

test('changed internals get one message, and the tests run unchecked', async () => {
  const leaking = `test('leaks', () => { ${CHEAP_LEAK} });`;
  const project = new Project({
    'jest.config.cjs': jestConfig({ testEnvironment: './changed.cjs' }),
    'changed.cjs': `
      const { TestEnvironment } = require('jest-environment-node');
      module.exports = require('leaktight/jest').withLeakCheck(class extends TestEnvironment {
        async setup() { this.moduleMocker = {}; }
      });`,
    'a.test.js': leaking,
    'b.test.js': leaking,
  });
  const run = await project.jest(['--runInBand', '--forceExit']);
  expect(run.json).toMatchObject({ success: true, numPassedTests: 2 });
  expect(run.stderr.match(/no test is checked for leaks, because .* moduleMocker\._mockState/g)).toHaveLength(1);
});

test('a file that fails to load keeps its own error, and the next file is checked', async () => {
  const project = new Project({
    'a.test.js': `throw new Error('cannot load'); ${'// larger files run first\n'.repeat(10)}`,
    'b.test.js': `test('leaks', () => { ${CHEAP_LEAK} });`,
  });
  const run = await project.jest(['--runInBand', '--forceExit']);
  expect(run.json.testResults[0].message).toMatch(/^(?![\s\S]*leaktight failed)[\s\S]*cannot load/);
  expect(run.statuses).toEqual({ leaks: 'failed' });
});

test('a missing environment package or a value that is no class gets a clear error', async () => {
  const project = new Project({
    'main.cjs': `
      const report = (work) => { try { work(); } catch (error) { console.log(error.name, error.message); } };
      report(() => require('leaktight/jest').withLeakCheck({ default: class {} }));
      const Module = require('node:module');
      const resolve = Module._resolveFilename;
      Module._resolveFilename = (name, ...rest) => resolve(name.replace('environment-jsdom', 'absent'), ...rest);
      const Environment = require('leaktight/jest/jsdom').default;
      report(() => new Environment({ projectConfig: { rootDir: __dirname, runner: 'jest-runner' } }, {}));`,
  });
  const { stdout } = await project.node(['main.cjs']);
  expect(stdout).toContain('TypeError withLeakCheck needs a Jest environment class');
  expect(stdout).toMatch(/MissingEnvironmentError .* npm install --save-dev jest-environment-jsdom/);
});

test('toLeak is registered, and a test that expects a leak passes', async () => {
  const project = new Project({
    'a.test.js': `
      const { expect, test } = require('@jest/globals');
      const kept = [];
      const keep = () => { kept.push({}); };
      test('expects a leak', () => expect(keep).toLeak(), 200_000);
      test('expects none', () => expect(() => [{}]).not.toLeak(), 200_000);
      test('finds none', () => expect(() => [{}]).toLeak(), 200_000);
      test('finds one', () => expect(keep).not.toLeak(), 200_000);
      test('no function', () => expect(3).not.toLeak());`,
  });
  const run = await project.jest(['--injectGlobals=false']);
  expect(failed(run)).toEqual(['finds none', 'finds one', 'no function']);
  expect(run.messages['finds none']).toContain('Expected the function to leak');
  expect(run.messages['finds one']).toMatch(/Expected the function not to leak[\s\S]*kept/);
  expect(run.messages['no function']).toContain('toLeak needs a function');
});

test('a census survives sandboxes that were just collected', async () => {
  const project = new Project({
    'a.test.js': `const { expectNoLeaks } = require('leaktight');
      const numbers = [];
      test('finds numbers', async () => {
        const work = () => { numbers.push(1); };
        for (let count = 0; count < 20; count++) require('node:vm').runInNewContext('1');
        for (let count = 0; count < 40; count++) new Array(1e6).fill(0.5);
        await expect(expectNoLeaks(work)).rejects.toThrow('numbers: Array');
      }, 120000);`,
  });
  const { statuses, output } = await project.jest([], { env: { LEAKTIGHT_HEAP: 'off' } });
  expect(statuses, output).toEqual({ 'finds numbers': 'passed' });
});
