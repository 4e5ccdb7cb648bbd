import { existsSync } from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { jestBin, jestConfig, nodePath, Project, vitestBin, vitestConfig } from '../support/project.js';
import { attachDebugger, hasTerminals, startInTerminal } from '../support/running.js';

const QUESTION = /ignore a\[l\]l\? /;
const ASK = { LEAKTIGHT_REPORT_ERROR: 'prompt' };
const questionsIn = (output) => output.split(QUESTION).length - 1;
const script = (code) => new Project({ 'main.cjs': `const { report } = require('leaktight');\n${code}` });

describe.skipIf(!hasTerminals)('in a terminal', () => {
  test('Ignore goes on, the same report is not asked twice, and Ignore All stops the asking', async () => {
    const project = script(
      "for (const text of ['one', 'one', 'two', 'three']) report('error', text); console.log('done');",
    );
    const running = startInTerminal(project, ['main.cjs'], ASK);
    for (const [text, answer] of [
      [/: one/, 'what\n'],
      [/what/, 'I\n'],
      [/: two/, 'ignore all\n'],
    ]) {
      await running.next(text);
      await running.next(QUESTION);
      running.type(answer);
    }
    expect(await running.exitCode).toBe(0);
    expect(questionsIn(running.output)).toBe(3);
    expect(running.output).toMatch(/ignore all\s+done\s+$/);
  });

  test('Abort ends the process, on one key when the terminal is raw', async () => {
    const project = script("process.stdin.setRawMode(true); report('error', 'one'); console.log('went on');");
    const running = startInTerminal(project, ['main.cjs'], ASK);
    await running.next(QUESTION);
    running.type('a');
    expect(await running.exitCode).toBe(130);
    expect(running.output).not.toContain('went on');
  });

  test('Retry waits for a debugger and pauses in it', async () => {
    const running = startInTerminal(script("report('error', 'look %s', 'here');"), ['main.cjs'], ASK);
    await running.next(QUESTION);
    running.type('r\n');
    const client = await attachDebugger(running);
    expect(await client.atPause('report.message')).toEqual(['look here']);
    client.detach();
    expect(await running.exitCode).toBe(0);
  });

  test('CI and a background job never wait', async () => {
    const project = script("report('error', 'one'); console.log('done');");
    const inCi = startInTerminal(project, ['main.cjs'], { ...ASK, CI: 'true' });
    const inBackground = startInTerminal(project, ['-mc', '"$0" main.cjs & wait $!', nodePath], ASK, 'sh');
    for (const running of [inCi, inBackground]) {
      expect(await running.exitCode).toBe(0);
      expect(running.output).toMatch(/^done/);
    }
  });

  const RUNNERS = [
    ['Vitest forks', [vitestBin, 'run', '--maxWorkers=2']],
    ['Vitest threads', [vitestBin, 'run', '--maxWorkers=2', '--pool=threads']],
    ['Jest workers', [jestBin, '--maxWorkers=2', '--no-cache']],
  ];

  /** Two workers that each say so on disk, then make a report of their own and one that they share. */
  function twoWorkers() {
    const file = (name) => `
      const { writeFileSync } = require('node:fs');
      test('${name}', () => {
        writeFileSync('${name}.ready', '');
        require('./ask.cjs')('from ${name}');
        require('./ask.cjs')('from both');
        writeFileSync('${name}.done', '');
      }, 280_000);`;
    const project = new Project({
      'vitest.config.mjs': vitestConfig({ setupFiles: [] }),
      'jest.config.cjs': jestConfig({ testEnvironment: 'node' }),
      'ask.cjs': "module.exports = (text) => require('leaktight').report('error', text);",
      'a.test.js': file('a'),
      'b.test.js': file('b'),
    });
    const has = (ending) => ['a', 'b'].map((name) => existsSync(project.path(`${name}.${ending}`)));
    const bothReady = () => vi.waitFor(() => expect(has('ready')).toEqual([true, true]), 200_000);
    return { project, has, bothReady };
  }

  test.each(RUNNERS)('%s ask one at a time, and once for what they share', async (_, args) => {
    const { project, bothReady } = twoWorkers();
    const running = startInTerminal(project, args, ASK);
    for (let answered = 0; answered < 3; answered++) {
      await running.next(QUESTION);
      await bothReady();
      expect(questionsIn(running.output)).toBe(answered + 1);
      running.type('i\n');
    }
    expect(await running.exitCode).toBe(0);
    expect(running.output.match(/from \w+/g).sort()).toEqual(['from a', 'from b', 'from both']);
  });

  test.each([
    ['Vitest threads', [vitestBin, 'run', 'c.test.js', '--pool=threads', '--reporter=default']],
    ['Jest in band', [jestBin, 'c.test.js', '--reporters=default']],
  ])('%s: the live summary erases neither a report nor the question', async (_, args) => {
    const { project } = twoWorkers();
    project.write({
      'c.test.js': `test('c', async () => {
        while (!require('node:fs').existsSync('drawn')) await new Promise((resolve) => setTimeout(resolve, 20));
        require('leaktight').report('warn', 'a warning');
        require('leaktight').report('error', 'a question');
      }, 280_000);`,
    });
    const running = startInTerminal(project, args, ASK);
    await running.next(/(?:RUNS|❯).*c\.test\.js/);
    project.write({ drawn: '' });
    await running.next(QUESTION);
    running.type('i\n');
    expect(await running.exitCode).toBe(0);
    expect(running.screen).toContain('(project): a warning\n');
    expect(running.screen).toMatch(/: a question\n\n\[a\]bort/);
  });

  test.each(RUNNERS)('Abort in one of the %s ends the whole run', async (_, args) => {
    const { project, has, bothReady } = twoWorkers();
    const running = startInTerminal(project, args, ASK);
    await running.next(QUESTION);
    await bothReady();
    running.type('a\n');
    expect(await running.exitCode).not.toBe(0);
    expect(questionsIn(running.output)).toBe(1);
    expect(has('done')).toEqual([false, false]);
  });
});

test('with no terminal the prompt is skipped', async () => {
  const project = script(`
    if (process.argv[2]) report('error', 'one'), console.log('done');
    else require('node:child_process').spawn(process.execPath, [__filename, 'child'], { detached: true, stdio: 'inherit' });`);
  expect((await project.node(['main.cjs'], { env: ASK })).output).toBe('done\n');
});
