import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { resetConfigured, setProjectRoot } from '../../options/src/current.ts';

export const subjectOf = (...names) => ({ scope: 'test', file: 'test/orders.test.js', names });

export const frame = (functionName, file, line = 1) => ({
  functionName,
  file,
  line,
  column: 1,
  origin: file.includes('node_modules') ? 'dependency' : 'project',
});

export const heapLeak = (changes) => ({
  kind: 'heap',
  evidence: 'every-run',
  className: 'Function',
  name: 'debug',
  count: 1,
  bytes: 267,
  preview: 'token=secret',
  stack: [frame('createDebug', 'node_modules/debug/src/common.js'), frame('handleOrder', 'src/orders.js', 12)],
  path: {
    root: 'node_modules/debug/src/common.js',
    links: [{ name: 'createDebug.instances', type: 'Array', growsBy: 1 }],
  },
  fix: 'remove the entry',
  ...changes,
});

export const timerLeak = (changes) => ({
  kind: 'timer',
  evidence: 'left-open',
  className: 'Timeout',
  detail: 'setInterval, 60 s',
  count: 1,
  stack: [frame('new MemoryStore', 'src/store.js', 2), frame('handle', 'node_modules/express/lib/layer.js')],
  fix: 'clearInterval() it',
  ...changes,
});

function writeFiles(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
}

/** Makes a folder the project root for the rest of the test. */
export function enterProject(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'leaktight-'));
  writeFiles(folder, { 'package.json': '{}', '.git': '', ...files });
  setProjectRoot(folder);
  onTestFinished(() => {
    resetConfigured();
    resetConfigured();
    rmSync(folder, { recursive: true });
  });
  return folder;
}
