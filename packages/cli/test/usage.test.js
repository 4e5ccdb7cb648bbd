import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { childEnvironment, leaktightBin, nodePath } from '../../../test/support/project.js';
import { checked, journal, leak, projectWith, testIn } from './support/results.js';

const manifest = JSON.parse(readFileSync(new URL('../../../package.json', import.meta.url), 'utf8'));
const cleanRun = (options) => journal('a.test.js', [checked(testIn('a.test.js', 'works'))], options);

test('the package names a program that a shell can start', () => {
  expect(manifest.bin).toEqual({ leaktight: 'dist/bin.cjs' });
  expect(readFileSync(leaktightBin, 'utf8')).toMatch(/^#!\/usr\/bin\/env node\n/);
});

test('--version and --help answer on stdout, even beside a broken config', async () => {
  const project = projectWith({ 'leaktight.config.json': '{ "heep": "off" }' });
  expect(await project.cli(['--version'])).toMatchObject({ code: 0, stdout: `${manifest.version}\n` });

  const help = await project.cli(['--help']);
  expect(help.code).toBe(0);
  expect(help.stdout).toMatch(/leaktight report.*leaktight accept.*leaktight diff.*Exit codes/s);

  const own = await project.cli(['accept', '-h']);
  expect(own.stdout).toContain('--prune');
  expect(own.stdout).not.toContain('--html');
  expect(await project.cli([])).toMatchObject({ code: 2, stdout: '', stderr: help.stdout });
});

test.each([
  [['reprot'], "Unknown command 'reprot'. Did you mean report?"],
  [['constructor'], "Unknown command 'constructor'. Use one of: report, accept"],
  [['report', '--htlm', 'a'], "Unknown option '--htlm'. Did you mean --html?"],
  [['report', '--html'], '--html needs a value.'],
  [['report', '--html', '--all'], '--html needs a value.'],
  [['report', '--format=xml'], "Unknown format 'xml'. Use one of: terminal, json, github, gitlab, sarif, markdown."],
  [['accept', '--prune=no'], '--prune takes no value.'],
  [['report', '.leaktight', 'gone'], 'gone does not exist.'],
  [['report', '.leaktight', 'src'], 'src holds no results.'],
  [['report', 'package.json'], 'package.json holds no results.'],
  [['report', '--html', 'src'], 'src cannot be written (EISDIR'],
])('%j is refused: %s', async (args, message) => {
  const { code, stderr } = await projectWith(cleanRun(), { 'src/a.js': '' }).cli(args);
  expect(stderr).toContain(`leaktight: ${message}`);
  expect(stderr.trimEnd().split('\n')).toHaveLength(1);
  expect(code).toBe(2);
});

test('no results, a newer format and a bad config are errors, never a clean run', async () => {
  expect(await projectWith().cli(['report'])).toMatchObject({
    code: 2,
    output: 'leaktight: .leaktight holds no results. Run the tests with leaktight first.\n',
  });
  expect(await projectWith(cleanRun({ version: 2 })).cli(['report'])).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/version 2/),
  });
  expect(await projectWith(cleanRun(), { 'leaktight.config.json': '{ "heep": "off" }' }).cli(['report'])).toMatchObject(
    {
      code: 2,
      stderr: expect.stringMatching(/leaktight\.config\.json.*heep/),
    },
  );
});

test('a reader that closes the pipe early causes no error', async () => {
  const { dir } = projectWith(journal('a.test.js', [leak(testIn('a.test.js', 'leaks'), { level: 'warn' })]));
  const child = spawn(nodePath, [leaktightBin, 'report'], { cwd: dir, env: childEnvironment() });
  child.stdout.destroy();
  const [stderr, [code]] = await Promise.all([child.stderr.toArray(), once(child, 'close')]);
  expect({ code, stderr: stderr.join('') }).toEqual({ code: 0, stderr: '' });
});
