import { dirname } from 'node:path';
import { describe, expect, test } from 'vitest';
import { AWKWARD, awkwardRun, checked, frame, journal, leak, projectWith, testIn } from './support/results.js';

const [small, large, other] = [
  testIn('a.test.js', 'small'),
  testIn('a.test.js', 'cart', 'large'),
  testIn('b.test.js', 'other'),
];
const timer = {
  id: '0000000c',
  kind: 'timer',
  evidence: 'left-open',
  className: 'Timeout',
  bytes: undefined,
  fix: 'clear it',
};
const usedRule = { package: 'debug', reason: 'fixed upstream' };

function shards(folderA, folderB) {
  return [
    journal(
      'a.test.js',
      [
        leak(small),
        leak(small, { id: '0000000d', level: 'warn', className: 'Slot', bytes: 9000 }),
        leak(large, { bytes: 300 }),
        ...[small, large].map(checked),
        { type: 'rule', rule: usedRule, matched: false },
        { type: 'rule', rule: { class: 'Gone', reason: 'old' }, matched: false },
        { type: 'not-run', subject: testIn('a.test.js', 'skipped') },
      ],
      { folder: folderA, shard: { index: 1, count: 2 } },
    ),
    journal(
      'b.test.js',
      [
        leak(other, { ...timer, stack: [frame('poll', 'node_modules/poll/index.js', 9, 'dependency')] }),
        leak(other, { id: '0000000b', className: 'Row', bytes: 450 }),
        leak(other),
        checked(other),
        { type: 'rule', rule: usedRule, matched: true },
        { type: 'excused', subject: other, id: '0000000e', by: 'rule', reason: usedRule.reason },
        { type: 'excused', subject: other, id: '0000000f', by: 'built-in', reason: 'the runner holds it' },
        { type: 'unchecked', subject: testIn('b.test.js', 'once'), reason: 'it cannot be repeated' },
      ],
      { folder: folderB, shard: { index: 2, count: 2 } },
    ),
  ];
}

async function json(project, ...folders) {
  const { code, stdout } = await project.cli(['report', '--format=json', ...folders]);
  return { code, ...JSON.parse(stdout) };
}

describe('grouping', () => {
  test('one leak in many tests is one entry, errors first and then by total size', async () => {
    const { code, version, leaks } = await json(projectWith(...shards()));
    expect({ code, version }).toEqual({ code: 1, version: 1 });
    expect(leaks.map(({ id, status, count, bytes }) => [id, status, count, bytes])).toEqual([
      ['0000000a', 'error', 3, 500],
      ['0000000b', 'error', 1, 450],
      ['0000000c', 'error', 1, undefined],
      ['0000000d', 'warning', 1, 9000],
    ]);
    expect(leaks[0].seenIn.map(({ subject }) => subject)).toEqual([large, small, other]);
    expect(leaks[0].finding.bytes).toBe(300);
  });

  test('shard folders merge, in any order, to what one folder gives, and a copy adds nothing', async () => {
    const project = projectWith(...shards(), ...shards('one', 'two'));
    const whole = await json(project);
    expect(whole).toMatchObject({ files: 2, checkedTests: 3, unusedRules: [{ class: 'Gone', reason: 'old' }] });
    expect(await json(project, 'two', 'one')).toEqual(whole);
    expect(await json(project, 'one', '.leaktight')).toEqual(whole);
  });

  test('two stacks of one leak in one test add up', async () => {
    const entries = [leak(small), leak(small, { stack: [frame('again', 'src/orders.js', 9)] })];
    const { leaks } = await json(projectWith(journal('a.test.js', entries)));
    expect(leaks).toMatchObject([{ count: 2, bytes: 200, seenIn: [{ subject: small, bytes: 200 }] }]);
  });
});

describe('the terminal', () => {
  test('shows the leaks, then what the run left out', async () => {
    const { stdout } = await projectWith(...shards()).cli(['report']);
    expect(stdout.match(/^(error|warning) .*/gm)).toEqual([
      'error  500 B in 3 tests',
      'error  450 B in 1 test',
      'error  1 left in 1 test',
      'warning  9 kB in 1 test',
    ]);
    expect(stdout).toMatch(
      /accept 0000000a\n {4}seen in\n {6}- a\.test\.js > cart > large\n {6}- a\.test\.js > small\n/,
    );
    expect(stdout.slice(stdout.indexOf('Excused'))).toBe(`Excused
  - 1 leak by a rule: fixed upstream

Not checked
  - the test failed, was skipped or was filtered out (1)
      - a.test.js > skipped
  - it cannot be repeated (1)
      - b.test.js > once

Rules that matched nothing
  - {"class":"Gone"}  old

5 tests: 3 replayed, 0 judged from their real run, 1 not judged, 1 failed or skipped.
3 leaks to fix. 3 tests checked in 2 files, 1 warning, 1 leak excused.
`);
  });

  test('cuts long lists of tests short unless --all is given', async () => {
    const entries = Array.from({ length: 8 }, (_, index) => leak(testIn('a.test.js', `case ${index}`)));
    const project = projectWith(journal('a.test.js', entries));
    expect((await project.cli(['report'])).stdout).toMatch(/case 4\n +… and 3 more/);
    expect((await project.cli(['report', '--all'])).stdout.match(/case \d/g)).toHaveLength(8);
  });
});

test.each([
  ['a clean run', [checked(small)], {}, 0, 'No leaks found. 1 test checked in 1 file.'],
  ['only a warning', [leak(small, { level: 'warn' })], {}, 0, 'No leak fails a test.'],
  ['an assertion', [leak(small, { level: 'assert' })], {}, 1, '1 leak to fix.'],
  ['no heap check', [checked(small)], { heap: 'off' }, 0, "the heap, as heap is 'off' (1)"],
  ['only skipped tests', [{ type: 'not-run', subject: small }], {}, 0, 'No test was checked.'],
  ['a killed worker', [checked(small)], { finished: false }, 3, 'a.test.js did not finish'],
  ['a missing shard', [checked(small)], { shard: { index: 1, count: 3 } }, 3, 'only 1 of 3 shards'],
  ['a failed checker', [{ type: 'checker-failed', message: 'no memory' }], {}, 3, 'a.test.js: no memory'],
  ['a leak before a kill', [leak(small)], { finished: false }, 1, 'a.test.js did not finish'],
])('the exit code after %s', async (_name, entries, options, code, text) => {
  expect(await projectWith(journal('a.test.js', entries, options)).cli(['report'])).toMatchObject({
    code,
    stdout: expect.stringContaining(text),
  });
});

test('annotations point into the repository, and at the test file for a leak in a dependency', async () => {
  const project = projectWith(...shards());
  const env = { GITHUB_WORKSPACE: dirname(project.dir) };
  const { stdout } = await project.cli(['report', '--format', 'github'], { env });
  const folder = project.dir.slice(env.GITHUB_WORKSPACE.length + 1);
  expect(stdout.match(/^::.*?::/gm)).toEqual([
    `::error file=${folder}/src/orders.js,line=4,col=3,title=Leak%3A Order%2C 500 B in 3 tests::`,
    `::error file=${folder}/src/orders.js,line=4,col=3,title=Leak%3A Row%2C 450 B in 1 test::`,
    `::error file=${folder}/b.test.js,title=Leak%3A Timeout%2C 1 left in 1 test::`,
    `::warning file=${folder}/src/orders.js,line=4,col=3,title=Leak%3A Slot%2C 9 kB in 1 test::`,
    '::notice title=How the tests were checked for leaks::',
    '::notice title=Not checked for leaks::',
    '::notice title=Leak rules that matched nothing::',
  ]);
  expect(decodeURIComponent(stdout.split('\n')[0])).toMatch(/remove the entry\n.*a\.test\.js > cart > large/s);
});

test("a user's text stays text in every format", async () => {
  const project = projectWith(awkwardRun());
  const output = {};
  for (const format of ['terminal', 'json', 'github']) {
    output[format] = (await project.cli(['report', '--format', format])).stdout;
  }
  output.accept = (await project.cli(['accept'])).output;
  for (const text of Object.values(output)) {
    expect(text).toContain('planted');
    expect(text).not.toMatch(/(?!\n)[\p{Cc}\u202e]|^\s*::error::/mu);
  }
  expect(JSON.parse(output.json).leaks[0].seenIn[0].subject.names).toEqual([AWKWARD]);

  const commands = output.github.trimEnd().split('\n').slice(0, -1);
  const keysOf = (line) =>
    /^::\w+ (.*?)::/
      .exec(line)[1]
      .split(',')
      .map((property) => property.split('=')[0]);
  expect(commands.map(keysOf)).toEqual([['title'], ['file', 'line', 'col', 'title'], ['title'], ['title'], ['title']]);
  expect(output.github).toContain('planted %250A');
});
