import { execFileSync } from 'node:child_process';
import { existsSync, rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { checked, journal, leak, projectWith, testIn } from './support/results.js';

const ACCEPTED = 'leaktight.accepted.json';
const [first, second] = [testIn('a.test.js', 'first'), testIn('b.test.js', 'second')];
const firstLeaks = (options) => journal('a.test.js', [leak(first), checked(first)], options);
const secondLeaks = (options) => journal('b.test.js', [leak(second, { id: '0000000b' }), checked(second)], options);
const acceptedIds = (project) =>
  JSON.parse(project.read(ACCEPTED))
    .leaks.map(({ id }) => id)
    .sort();

function rerun(project, ...journals) {
  rmSync(project.path('.leaktight'), { recursive: true });
  project.write(Object.assign({}, ...journals));
}

test('accept takes the named leaks, or else all, and says what it did', async () => {
  const project = projectWith(firstLeaks(), secondLeaks(), { '.git': '', '.gitattributes': '*.png binary' });
  expect(await project.cli(['accept', '0000000b'])).toMatchObject({
    code: 0,
    output: `Accepted 1 leak:\n  + 0000000b  heap: Order, made in src/orders.js > place\n${ACCEPTED} holds 1 leak.\nCommit it with .gitattributes, which now lets two branches' additions merge.\n`,
  });
  expect(project.read('.gitattributes')).toBe(`*.png binary\n${ACCEPTED} merge=union\n`);
  await project.cli(['accept']);
  expect(acceptedIds(project)).toEqual(['0000000a', '0000000b']);
  expect((await project.cli(['accept'])).output).toBe(`No new leak to accept.\n${ACCEPTED} holds 2 leaks.\n`);
});

test('git merges two branches that each begin the file, and two that each add a test to one leak', async () => {
  const project = projectWith(firstLeaks(), { '.gitignore': '.leaktight' });
  const git = (command) =>
    execFileSync('git', `-c user.name=test -c user.email=test@example.com ${command}`.split(' '), {
      cwd: project.dir,
      env: { PATH: process.env.PATH },
      stdio: 'pipe',
    });
  async function acceptOnBranches(...runs) {
    for (const [index, run] of runs.entries()) {
      git(`checkout -B side-${index} main`);
      rerun(project, run);
      await project.cli(['accept']);
      for (const command of ['add .', 'commit -m accept']) git(command);
    }
    for (const command of ['checkout main', 'merge side-0', 'merge --no-edit side-1']) git(command);
  }
  for (const command of ['init -b main', 'add .', 'commit -m start']) git(command);

  await acceptOnBranches(firstLeaks(), secondLeaks());
  expect((await project.cli(['accept'])).output).toBe(`No new leak to accept.\n${ACCEPTED} holds 2 leaks.\n`);
  git('commit --allow-empty -am tidy');
  await acceptOnBranches(...['c.test.js', 'd.test.js'].map((file) => journal(file, [leak(testIn(file, 'also'))])));
  const tests = JSON.parse(project.read(ACCEPTED)).leaks.flatMap(({ id, tests }) => (id === '0000000a' ? tests : []));
  expect(tests.sort()).toEqual(['a.test.js > first', 'c.test.js > also', 'd.test.js > also']);
});

test('--from reads the folders of shards', async () => {
  const project = projectWith(firstLeaks({ folder: 'one' }), secondLeaks({ folder: 'two' }));
  await project.cli(['accept', '--from', 'one', '--from', 'two']);
  expect(acceptedIds(project)).toEqual(['0000000a', '0000000b']);
});

test('--prune drops what is fixed, keeps what did not run, and lets no new leak in', async () => {
  const project = projectWith(firstLeaks(), secondLeaks());
  await project.cli(['accept']);
  rerun(project, journal('a.test.js', [leak(first, { id: '0000000c' }), checked(first)]));

  const { code, stdout } = await project.cli(['accept', '--prune']);
  expect(code).toBe(0);
  expect(stdout).toMatch(/^Removed 1 fixed leak:\n {2}- 0000000a.*\nKept 1 leak .*\n {2}\? 0000000b.*not in this run/);
  expect(acceptedIds(project)).toEqual(['0000000b']);

  await project.cli(['accept', '--prune', '0000000c']);
  expect(acceptedIds(project)).toEqual(['0000000b', '0000000c']);
});

test('an unknown id or a damaged file changes nothing', async () => {
  const project = projectWith(firstLeaks());
  expect(await project.cli(['accept', '0000000a', 'ffffffff'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('ffffffff'),
  });
  expect(existsSync(project.path(ACCEPTED))).toBe(false);

  project.write({ [ACCEPTED]: '<<<<<<< HEAD' });
  expect(await project.cli(['accept'])).toMatchObject({ code: 2, stderr: expect.stringContaining(ACCEPTED) });
  expect(project.read(ACCEPTED)).toBe('<<<<<<< HEAD');
});

test('accepting from an incomplete run says so', async () => {
  expect(await projectWith(firstLeaks({ finished: false })).cli(['accept'])).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('Incomplete results: a.test.js did not finish'),
  });
});
