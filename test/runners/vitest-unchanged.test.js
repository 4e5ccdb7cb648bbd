import { expect, test } from 'vitest';
import { Project, vitestBin, vitestConfig } from '../support/project.js';

const files = {
  'cache.js': `let value;
export function get() {
  if (value) return value;
  value = 1;
  return 2;
}
export function close() {
  return value ? 'used' : 'unused';
}`,
  'a.test.js': `import { close, get } from './cache.js';
afterAll(() => { close(); });
test('one', async ({ annotate, task }) => {
  get();
  console.log('logged');
  task.meta.runs = (task.meta.runs ?? 0) + 1;
  await annotate('noted');
  expect({ a: 1 }).toMatchSnapshot();
  expect('inline').toMatchInlineSnapshot();
});`,
  'b.test.js': `import { close } from './cache.js'; test('two', () => { close(); });`,
};

/** All that a user can see of a run, less times and paths. */
async function observe(config, args, env) {
  const project = new Project({ ...files, 'vitest.config.mjs': vitestConfig({ fileParallelism: false, ...config }) });
  const { output, code, json } = await project.vitest(['--reporter=verbose', ...args], { env });
  const [coverage] = Object.values(JSON.parse(project.read('coverage/coverage-final.json')));
  return {
    code,
    snapshot: json.snapshot,
    meta: json.testResults.flatMap((file) => file.assertionResults.map(({ meta }) => meta)),
    lines: output.split('\n').filter((line) => /logged|noted|leaktight:|Snapshots|Tests /.test(line)),
    written: [project.read('__snapshots__/a.test.js.snap'), project.read('a.test.js')],
    counts: [coverage.s, coverage.f, coverage.b],
  };
}

test.each([
  ['v8', {}, {}],
  ['istanbul', {}, {}],
  ['v8', { isolate: false }, { LEAKTIGHT_ALLOW_REPLAY: '**' }],
  ['v8', {}, { LEAKTIGHT_REPLAY_AT: 'before-teardown' }],
])('counts, snapshots, output and %s coverage are unchanged %j %j', async (provider, extra, env) => {
  const config = { ...extra, coverage: { enabled: true, provider, include: ['cache.js'], reporter: ['json'] } };
  const plain = await observe({ ...config, setupFiles: [] }, ['-u']);
  expect(plain.snapshot.added).toBe(2);
  expect(await observe(config, ['-u'], env)).toEqual(plain);
});

test('every reporter tells one story of a late failure', async () => {
  const project = new Project({
    'a.test.js': `const kept = [];
      describe('suite', () => { test('leaks', () => { kept.push({}); }); });
      test('slow', () => new Promise((resolve) => setTimeout(resolve, 250)));`,
  });
  const reporters = ['--reporter=verbose', '--reporter=junit', '--outputFile.junit=junit.xml'];
  const { output, code } = await project.node([vitestBin, 'run', ...reporters]);
  expect(output.match(/[✓×] a\.test\.js > .*?(?= \d+ms)/g)).toEqual([
    '× a.test.js > suite > leaks',
    '✓ a.test.js > slow',
  ]);
  expect(output).toMatch(/Tests +1 failed \| 1 passed \(2\)/);
  expect(project.read('junit.xml')).toMatch(/<testsuites [^>]*tests="2" failures="1"/);
  expect(project.read('junit.xml')).toContain('kept: Array');
  expect(code).toBe(1);
});

test('watch mode checks each run afresh', async () => {
  const project = new Project({
    'a.test.js': `const kept = []; test('one', () => { kept.push({}); });`,
    'watch.mjs': `
      import { writeFileSync } from 'node:fs';
      import { startVitest } from 'vitest/node';
      const onTestRunEnd = ([file]) => {
        console.log('run:', file.state());
        if (file.state() === 'passed') process.exit(0);
      };
      const onWatcherStart = () => writeFileSync('a.test.js', "test('one', () => {});");
      await startVitest('test', [], { watch: true, reporters: [{ onTestRunEnd, onWatcherStart }] });`,
  });
  const { output } = await project.node(['watch.mjs']);
  expect(output.match(/run: \w+/g)).toEqual(['run: failed', 'run: passed']);
});
