import { cpSync, mkdirSync, renameSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Project, vitestBin } from '../support/project.js';
import { QUICK } from '../support/set-up.js';

const suite = (name, extra) => `
  const { record, poll } = require('./audit.cjs');
  test('${name} polls', () => poll());
  test('${name} is clean', () => {
    expect([1, 2].map(String)).toEqual(['1', '2']);
  });
  ${extra}`;

/** Both files leak the same timer. One also leaks a descriptor, and the other a timer that a rule excuses. */
const FILES = {
  'audit.cjs': `
    exports.record = () => require('node:fs').openSync(__filename);
    exports.poll = () => { setInterval(() => {}, 60_000).unref(); };`,
  'a.test.cjs': suite('a', "test('a records', () => { record(); });"),
  'b.test.cjs': suite('b', "test('b polls on purpose', () => poll());"),
  'leaktight.config.json': JSON.stringify({
    ...QUICK,
    ignore: [
      { test: '*on purpose', reason: 'needed by one shard' },
      { package: 'left-pad', reason: 'needed by none' },
    ],
  }),
};

const LEAKING = ['a polls', 'a records', 'b polls'];
const failedIn = (...runs) =>
  runs.flatMap(({ tests }) => tests.filter(({ status }) => status === 'failed').map(({ title }) => title)).sort();

async function report(project, ...folders) {
  const { code, stdout } = await project.cli(['report', '--format=json', ...folders]);
  return { code, ...JSON.parse(stdout) };
}

function expectWholeRun({ leaks, ...summary }) {
  expect(
    leaks.map(({ finding, seenIn }) => [finding.className, seenIn.map(({ subject }) => subject.names[0]).sort()]),
  ).toEqual([
    ['Timeout', ['a polls', 'b polls']],
    ['FileDescriptor', ['a records']],
  ]);
  expect(summary).toMatchObject({
    code: 1,
    files: 2,
    checkedTests: 6,
    excused: [{ reason: 'needed by one shard' }],
    unusedRules: [{ reason: 'needed by none' }],
    problems: [],
  });
}

test.each(['vitest', 'jest'])(
  '%s shards on separate machines merge, and their leaks can be accepted',
  async (runner) => {
    const [one, two, merging] = [new Project(FILES), new Project(FILES), new Project(FILES)];
    const runs = [await one.run(runner, ['--shard=1/2']), await two.run(runner, ['--shard', '2/2'])];
    expect(failedIn(...runs)).toEqual(LEAKING);

    const folders = [one.path('.leaktight'), two.path('.leaktight')];
    const merged = await report(merging, ...folders);
    expectWholeRun(merged);
    for (const folder of folders) cpSync(folder, merging.path('unpacked'), { recursive: true });
    expect(await report(merging, 'unpacked')).toEqual(merged);

    await merging.cli(['accept', '--from', 'unpacked']);
    expect((await merging.run(runner)).code).toBe(0);
    expect(await report(merging)).toMatchObject({ code: 0, leaks: [] });
  },
);

test("Vitest's blob reports carry the leaks, and merging them keeps the findings", async () => {
  const merging = new Project(FILES);
  mkdirSync(merging.path('blobs'));
  for (const shard of [1, 2]) {
    const blob = [`--shard=${shard}/2`, '--reporter=blob', `--outputFile=blobs/${shard}.json`];
    expect((await merging.node([vitestBin, 'run', ...blob])).code).toBe(1);
    renameSync(merging.path('.leaktight'), merging.path(`shard-${shard}`));
  }
  for (const shard of [1, 2]) cpSync(merging.path(`shard-${shard}`), merging.path('.leaktight'), { recursive: true });

  const merged = await merging.vitest(['--merge-reports=blobs']);
  expect(merged.code).toBe(1);
  expect(failedIn(merged)).toEqual(LEAKING);
  expect(merged.messages['a records']).toContain('FileDescriptor');
  expect(merged.output).toContain('leaktight accept');
  expectWholeRun(await report(merging));
});
