import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { rows } from '../../bench/rows.mjs';
import { judge, renderRow } from '../../bench/table.mjs';
import { Project } from '../support/project.js';

const row = (name) => rows.find((each) => each.name === name);
const run = (fields) => ({
  ms: 1000,
  peakBytes: 100,
  files: 50,
  failedFiles: 0,
  passed: 9,
  failed: 0,
  output: '',
  ...fields,
});

test('a row is judged by the median of its rounds, and by memory where the target names it', () => {
  const rounds = (...values) => values.map((value) => ({ value, memory: 0.6 }));
  expect(judge(row('zod-default'), rounds(9, 1.2, 1.4))).toMatchObject({ value: 1.4, verdict: 'met' });
  expect(judge(row('zod-default'), rounds(1, 3))).toMatchObject({ value: 2, verdict: 'missed' });
  expect(judge(row('snapshot-paths'), rounds(0.1)).verdict).toBe('missed');
  expect(judge(row('zod-default'), [...rounds(1, 1), { error: 'crashed' }])).toMatchObject({ verdict: 'error' });
});

test('a run that did not do the work gives no figure', () => {
  expect(() => row('many-leaks').compare(run({ failed: 1 }), run({ failed: 3 }))).toThrow('where 20 should');
  const work = { replays: 7, snapshots: 1, notReplayed: 3, unchecked: 2, remembered: 0 };
  expect(() => row('leaky-default').compare(run(), run({ work, failed: 40 }))).toThrow('where 48 should');
  const again = judge(row('zod-again'), [row('zod-again').compare(run(), run({ work }))]);
  expect(renderRow(again)).toMatch(
    /replays 7; snapshots 1; not replayed 3; unchecked 2;.*\n {2}no verdict was remembered/,
  );
});

test('rows are chosen by name or glob, and a wrong name is refused', async () => {
  const bench = (...args) =>
    new Project().node([fileURLToPath(new URL('../../bench/run.mjs', import.meta.url)), ...args]);
  const listed = await bench('--list', 'heavy-*', 'zod-off');
  expect(listed.stdout.match(/^\S+/gm)).toEqual(['zod-off', 'heavy-garbage', 'heavy-sleep']);
  expect(await bench('zdo')).toMatchObject({ code: 2, stderr: expect.stringContaining("No row matches 'zdo'") });
});
