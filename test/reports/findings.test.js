import { JSDOM } from 'jsdom';
import { describe, expect, test } from 'vitest';
import { Project } from '../support/project.js';

const HOSTILE = ']]><b>&\x1b[2J\0\ud800\n    at evil (/evil.js:1:1)\n';

const FILES = {
  'a.test.js': `const kept = new Map();
test('leaks', () => {
  kept.set(kept.size, { text: ${JSON.stringify(HOSTILE)}, bulk: new Array(500_000).fill(0) });
});
test('ticks', () => {
  setInterval(() => {}, 60_000);
});
test('sets a global', () => {
  globalThis[${JSON.stringify(HOSTILE)}] = 1;
});`,
};

const times = (text, part) => text.split(part).length - 1;

describe.each(['vitest', 'jest'])('%s', (runner) => {
  const args = runner === 'vitest' ? ['--reporter=junit', '--outputFile.junit=junit.xml'] : ['--forceExit'];

  test('by default each reporter shows a failing leak once and whole, and a warning goes to stderr', async () => {
    const project = new Project(FILES);
    const { output, stderr, messages, statuses } = await project.run(runner, args);
    expect(statuses).toEqual({ leaks: 'failed', ticks: 'failed', 'sets a global': 'passed' });
    for (const message of [messages.leaks, messages.ticks]) {
      expect(times(message, 'LeakError: this test')).toBe(1);
      const rows = message.split('\n').filter((line) => /^ +(?!at )\S/.test(line));
      expect(rows.length).toBeGreaterThan(3);
      for (const row of rows) expect(output).toContain(row);
      expect(times(output, rows.at(-1))).toBe(1);
    }
    expect(messages.ticks).toMatch(/created at +a\.test\.js:6:3\n[\s\S]*\n {4}at \S+a\.test\.js:6:3/);
    expect(times(stderr, 'leaktight warn: a.test.js > sets a global: ')).toBe(1);
    expect(output).not.toMatch(/^\s*(?:at|❯) evil/m);
    expect(output).not.toContain('\x1b[2J');
    if (runner !== 'vitest') return;
    const { document } = new JSDOM(project.read('junit.xml'), { contentType: 'text/xml' }).window;
    const failures = [...document.querySelectorAll('failure')].map(({ textContent }) => textContent);
    expect(failures.map((text) => times(text, 'leaktight accept'))).toEqual([1, 1]);
    expect(failures[0]).toContain(']]><b>&');
  });

  test('a leak goes to the chosen file, and fails its test whatever hooks and destinations do', async () => {
    const project = new Project({
      'leaktight.config.json': '{ "heap": "off", "strict": true, "reports": { "error": { "file": "leaks.log" } } }',
      'a.test.js': `const { addReportHook, setReportFile } = require('leaktight');
        const leak = () => void setInterval(() => {}, 60_000).unref();
        addReportHook(({ subject }) => (subject.names[0] === 'swallowed' ? 'handled' : undefined));
        test('logged', leak);
        test('swallowed', leak);
        test('unwritable', () => { setReportFile('error', 'a.test.js/log'); leak(); });`,
    });
    const { statuses, stderr } = await project.run(runner);
    expect(statuses).toEqual({ logged: 'failed', swallowed: 'failed', unwritable: 'failed' });
    expect(project.read('leaks.log').match(/^leaktight.*/gm)).toEqual([
      'leaktight error: a.test.js > logged: this test leaves 1 timer behind (untidy: the fix belongs in the test, at a.test.js:2)',
    ]);
    expect(times(stderr, 'cannot write to a.test.js/log')).toBe(1);
  });
});
