import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { heapProject, resultOf } from './support/heap-project.js';
import { lineOf } from './support/rounds.js';

const [BEFORE, AFTER] = ['snapshots/before.heapsnapshot', 'snapshots/after.heapsnapshot'];

let project;
let result;
beforeAll(async () => {
  project = await heapProject(['two-snapshots.cjs'], { 'reloaded.cjs': 'exports.table = new Map();' });
  result = await resultOf(project, ['two-snapshots.cjs']);
});

const linesOf = (growths) => growths.filter(({ holder }) => holder !== 'runner' && holder !== 'engine').map(lineOf);

test('compareSnapshots tells what grew from what was set or replaced', () => {
  const lines = linesOf(result.compared).map((line) => line.replace(/ in \S+ >/, ':').replace(/\d{3,}/g, 'many'));
  expect(lines.filter((line) => !line.includes('slot')).sort()).toEqual([
    'user chain of 1 Object: state.history: Object +1',
    'user chain of 1 string: state.log: string +1',
    'user collection of 1 Array: state.copied: Array +1',
    'user collection of 1 Object: state.byName: Object +1',
    'user collection of 1 reference: state.handlers: Array +1',
    'user collection of 2 Object: state.orders: Array +2',
    'user collection of many number: state.samples: Array +many',
  ]);
  expect(lines).toEqual(
    expect.arrayContaining([
      'user slot of 1 Object: state.fixture: Object',
      'user slot of 1 Object: state.latest: Map',
      'user slot of 1 Object: state.settings.lazilyMadeFormatter: Object',
    ]),
  );
});

test('a chain of 300,000 links is explained, with its path folded', () => {
  expect(linesOf(result.chain.growths).map((line) => line.replace(/ in \S+ >/, ':'))).toEqual([
    'user chain of 1 Object: state.watched: Object > .next.next…: Object +1',
  ]);
  expect(result.chain.path.links).toEqual([
    { name: 'state.watched', type: 'Object' },
    { name: '.next.next…', type: 'Object' },
  ]);
});

describe('leaktight diff', () => {
  test('explains the growth between two files', async () => {
    const { code, stdout } = await project.cli(['diff', BEFORE, AFTER]);
    expect(stdout).toMatch(/^The heap went from [\d.]+ MB in [\d,]+ objects to /);
    expect(stdout).toMatch(
      /\+ 2 Object .*\n +contents +\{ id: 2 \}\n +held by .*\n +└─ state\.orders: Array +← grew by 2\n +object +@\d+\n +fix +remove/,
    );
    expect(stdout).toContain('Set once or replaced');
    expect(stdout).toContain('By class');
    expect(code).toBe(1);
  });

  test('finds nothing between a file and itself', async () => {
    const { code, stdout } = await project.cli(['diff', AFTER, AFTER]);
    expect(stdout).toContain('No collection or chain grew.');
    expect(code).toBe(0);
  });

  test('refuses files that it cannot compare', async () => {
    project.write({ 'cut.heapsnapshot': readFileSync(project.path(AFTER)).subarray(0, -1000) });
    await project.node(['-e', "require('node:v8').writeHeapSnapshot('other.heapsnapshot')"]);
    for (const [files, message] of [
      [[BEFORE], 'diff needs two .heapsnapshot files'],
      [[BEFORE, 'missing.heapsnapshot'], 'missing.heapsnapshot cannot be read (ENOENT'],
      [['snapshots', AFTER], /snapshots cannot be read/],
      [['package.json', AFTER], 'package.json cannot be read as a heap snapshot: it does not begin with'],
      [[BEFORE, 'cut.heapsnapshot'], 'cut.heapsnapshot cannot be read as a heap snapshot: it is truncated'],
      [[AFTER, BEFORE], 'give the earlier one first'],
      [['other.heapsnapshot', AFTER], 'they come from different processes'],
    ]) {
      const { code, stdout, stderr } = await project.cli(['diff', ...files]);
      expect(stderr).toMatch(message);
      expect({ code, stdout }).toEqual({ code: 2, stdout: '' });
    }
  });
});
