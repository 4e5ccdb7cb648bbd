import { expect, test } from 'vitest';
import { readFindings } from '../../packages/results/src/findings/read-findings.ts';
import { jestBin, Project } from '../support/project.js';

const leaky = "test('leaks', () => { setInterval(() => {}, 60_000).unref(); });";
const projectWith = (files) =>
  new Project({
    'leaktight.config.json': '{ "heap": "off", "strict": true }',
    'a.test.cjs': leaky,
    'b.test.cjs': leaky,
    ...files,
  });
const stored = (project) => readFindings([project.path('.leaktight')]);
const leaksByFile = (project) => stored(project).files.map(({ file, findings }) => `${file[0]}${findings.length}`);

test('the workers of a run share its results, and the next run replaces them', async () => {
  const project = projectWith();
  const runs = [
    ['vitest', ['--pool=forks', '--maxWorkers=1'], ['a1', 'b1']],
    ['jest', ['--runInBand', 'b.test'], ['b1']],
    ['vitest', ['--pool=threads', 'a.test'], ['a1']],
    ['jest', ['--workerIdleMemoryLimit=2', '--maxWorkers=1'], ['a1', 'b1']],
  ];
  for (const [runner, args, expected] of runs) {
    await project.run(runner, args);
    expect(leaksByFile(project), args.join(' ')).toEqual(expected);
  }
});

test.each([
  ['jest', {}],
  ['vitest', { LEAKTIGHT_RUN_ID: 'job 7' }],
])('%s shards in one folder add up, given %j', async (runner, env) => {
  const project = projectWith();
  for (const shard of ['1/2', '2/2']) await project.run(runner, [`--shard=${shard}`], { env });
  expect(leaksByFile(project)).toEqual(['a1', 'b1']);
});

test('a killed worker keeps its findings, and its file is unfinished', async () => {
  const project = projectWith({ 'a.test.cjs': `${leaky}\ntest('dies', () => process.kill(process.pid, 'SIGKILL'));` });
  await project.node([jestBin, '--runInBand', 'a.test']);
  expect(stored(project).files).toMatchObject([{ finished: false, findings: [{ finding: { kind: 'timer' } }] }]);
});

test('a folder that cannot be written is one notice, and changes no result', async () => {
  const project = projectWith({ '.leaktight': 'a file', 'b.test.cjs': "test('clean', () => {});" });
  const { statuses, output } = await project.jest(['--runInBand']);
  expect(statuses).toEqual({ leaks: 'failed', clean: 'passed' });
  expect(output.match(/findings are not saved/g)).toHaveLength(1);
});
