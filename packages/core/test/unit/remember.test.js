import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { projectRoot } from '../../../options/src/current.ts';
import { digestOf } from '../../src/remember/digest.ts';
import { EntryFile } from '../../src/remember/entry-file.ts';
import { digestOfEnvironment } from '../../src/remember/environment.ts';
import { FileInputs } from '../../src/remember/file-inputs.ts';
import { inputOf } from '../../src/remember/input.ts';
import { Stamps } from '../../src/remember/stamps.ts';
import { beyond } from '../../src/remember/verdict.ts';
import { enterProject } from '../sample-leaks.js';

function storedEntry() {
  const folder = mkdtempSync(join(tmpdir(), 'remember-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const [input, path] = [join(folder, 'input.js'), join(folder, 'cache/entry.json')];
  writeFileSync(input, 'one');
  new EntryFile(path, 'key').write({ inputs: [input], verdicts: ['clean'] }, new Stamps());
  return { folder, input, path, read: (key = 'key') => new EntryFile(path, key).read(new Stamps())?.verdicts };
}

test('an entry holds for its own key, and while its inputs have the same content', () => {
  const { input, read } = storedEntry();
  expect(read()).toEqual(['clean']);
  expect(read('another key')).toBeUndefined();
  writeFileSync(input, 'two');
  expect(read()).toBeUndefined();
  writeFileSync(input, 'one');
  expect(read()).toEqual(['clean']);
  rmSync(input);
  expect(read()).toBeUndefined();
});

test.each(['', 'null', '[]', '{"folders":{"/":7}}', '{"folders":{},"verdicts":["clean"]}'])(
  'the damaged entry %j reads as none',
  (text) => {
    const { path, read } = storedEntry();
    writeFileSync(path, text);
    expect(read()).toBeUndefined();
  },
);

test('an entry that cannot be written is no error, and leaves nothing', () => {
  const { folder } = storedEntry();
  new EntryFile(join(folder, 'cache'), 'key').write({ inputs: [], verdicts: [] }, new Stamps());
  expect(readdirSync(folder).sort()).toEqual(['cache', 'input.js']);
});

test('nothing is remembered of a run during which a module was edited', async () => {
  enterProject({ 'a.test.js': '' });
  const file = join(projectRoot(), 'a.test.js');
  await setTimeout(50);
  const inputs = new FileInputs({ file, root: projectRoot(), isolated: true, loadedModules: () => [file] });
  expect(inputs.used(new Stamps())).toContain(file);
  writeFileSync(file, 'edited');
  expect(inputs.used(new Stamps())).toBeUndefined();
});

test('a look at a path counts for as much as it learns', () => {
  const folder = join(enterProject(), 'data');
  const file = join(folder, 'flag');
  const inputs = {
    exists: inputOf(file, 'exists'),
    read: file,
    stat: inputOf(file, 'stat'),
    list: inputOf(folder, 'list'),
  };
  const changedBy = (change) => {
    const before = new Stamps();
    for (const input of Object.values(inputs)) before.of(input);
    change();
    return Object.keys(inputs).filter((use) => before.of(inputs[use]) !== new Stamps().of(inputs[use]));
  };
  expect(changedBy(() => mkdirSync(folder))).toEqual(['list']);
  expect(changedBy(() => writeFileSync(file, ''))).toEqual(['exists', 'read', 'stat', 'list']);
  expect(changedBy(() => writeFileSync(file, 'on'))).toEqual(['read', 'stat']);
  expect(changedBy(() => writeFileSync(join(folder, 'other'), ''))).toEqual(['list']);
});

test('nothing is remembered in a shared worker', async () => {
  const file = join(enterProject({ 'a.test.js': '' }), 'a.test.js');
  await setTimeout(50);
  const inputs = new FileInputs({ file, root: projectRoot(), isolated: false, loadedModules: () => [file] });
  expect(inputs.used(new Stamps())).toBeUndefined();
});

test('a rule counts by the text of its function or pattern', () => {
  expect(digestOf({ when: () => true })).not.toBe(digestOf({ when: () => false }));
  expect(digestOf([/a/])).not.toBe(digestOf([/b/]));
});

test("a variable counts unless it is the worker's, the shell's or the job's", () => {
  const usual = digestOfEnvironment({ A: '1', B: '2' });
  expect(digestOfEnvironment({ B: '2', A: '1', JEST_WORKER_ID: '3', SHLVL: '2', CI_JOB_ID: '7' })).toBe(usual);
  expect(digestOfEnvironment({ A: '1', B: '2', NODE_ENV: 'production' })).not.toBe(usual);
  for (const name of ['GITHUB_CLIENT_ID', 'CI_MODE', 'SSH_HOST', 'RUNNER_POOL', 'npm_config_feature', 'color'])
    expect(digestOfEnvironment({ A: '1', B: '2', [name]: '1' }), name).not.toBe(usual);
  const asks = [Buffer.from('const { GITHUB_SHA } = process.env;')];
  expect(digestOfEnvironment({ A: '1', B: '2', GITHUB_SHA: 'abc' }, asks)).not.toBe(usual);
  expect(digestOfEnvironment({ A: '1', B: '2', GITHUB_RUN_ID: '7' }, asks)).toBe(usual);
});

test('what replays added to the findings is stored only if it stands apart', () => {
  const [socket, listener] = [{ kind: 'socket' }, { kind: 'listener' }];
  expect(beyond([socket, listener], [{ ...socket }])).toEqual([listener]);
  expect(beyond([{ ...socket, merged: [listener] }], [socket])).toBeUndefined();
});
