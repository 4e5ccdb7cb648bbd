import { describe, expect, test } from 'vitest';
import { Project } from '../support/project.js';
import { expectVerdictsByTitle } from '../support/verdicts.js';

// Each of these leaves memory behind that is no leak of the heap's, and a snapshot would say so only after seconds.
const held = `
  const nodesConsole = process.getBuiltinModule('node:console');
  const { EventEmitter } = require('node:events');
  const bus = new EventEmitter().setMaxListeners(0);
  // A spy that was never restored.
  bus.removeListener = (globalThis.vi ?? jest).fn();
  const rows = () => Array.from({ length: 20 }, (_, id) => ({ id }));

  test('logs an object', () => { nodesConsole.dir({ rows: rows() }, { depth: 0 }); });
  test('leaks a timer', () => { const own = rows(); setTimeout(() => own, 300_000); });
  test('leaks a listener', () => { const own = rows(); bus.on('change', () => own); });`;

test("a file's snapshot leaves V8 no object ids to follow in the worker's next file", async () => {
  const leaks = `const kept = []; test('leaks', () => { kept.push({}); });
    afterAll(() => {
      const session = new (require('node:inspector').Session)();
      session.connect();
      session.post('Runtime.evaluate', { expression: 'process' }, (_, { result: { objectId } }) =>
        session.post('HeapProfiler.getHeapObjectId', { objectId }, (_, { heapSnapshotObjectId }) =>
          process.stderr.write('id of process: ' + heapSnapshotObjectId + '\\n')));
    });`;
  const project = new Project({ 'a.test.cjs': leaks, 'b.test.cjs': leaks });
  const { output } = await project.jest(['--runInBand'], { env: { LEAKTIGHT_TRACE: 'heap' } });
  expect(output.match(/id of process: \d+|snapshot taken/g).slice(0, 3), output).toEqual([
    'id of process: 0',
    'snapshot taken',
    'id of process: 0',
  ]);
});

describe.each(['vitest', 'jest'])('%s', (runner) => {
  test('what the console, a timer or a listener holds costs no snapshot', async () => {
    const project = new Project({ 'a.test.cjs': held });
    const run = await project.run(runner, runner === 'jest' ? ['--forceExit'] : [], {
      env: { LEAKTIGHT_TRACE: 'heap' },
    });
    expectVerdictsByTitle(run, 3);
    expect(run.output).not.toContain('snapshot taken');
  });
});
