import { describe, expect, test } from 'vitest';
import { Project } from './support/project.js';
import { expectVerdictsByTitle } from './support/verdicts.js';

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
