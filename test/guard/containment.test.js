import { describe, expect, test } from 'vitest';
import { Project } from '../support/project.js';
import { expectVerdictsByTitle, RUNNERS } from '../support/verdicts.js';

const misbehaving = `
const { skipReplay, allowLeaks } = require('leaktight');
const runs = {};
const again = (name) => (runs[name] = (runs[name] ?? 0) + 1) > 1;
const kept = [];

test('fails again', () => { expect(again('fails')).toBe(false); });
test('fails again without a word', () => { if (again('wordless')) throw new Error(); });
test('hangs again', async () => { if (again('hangs')) await new Promise(() => {}); }, 1500);
test('rejects again', () => { if (again('rejects')) Promise.reject(new Error('unhandled')); });
test('throws from a tick again', async () => { if (again('throws')) process.nextTick(() => { throw new Error('stray'); }); });
test('exits again', () => { if (again('exits')) process.exit(3); });
test('sets the exit code again', () => { if (again('code')) process.exitCode = 4; });
test('leaves a timer and fails again', () => { if (again('timer')) { setInterval(() => {}, 1000); throw new Error('no'); } });
test('prints', () => { console.log('printed ' + 'once'); process.stdout.write('written ' + 'once\\n'); });
test('opts out', () => { skipReplay('sends mail'); if (again('out')) require('fs').writeFileSync('replayed', ''); });
describe('a suite that opts out', () => {
  skipReplay('uses a database');
  test('is left alone', () => { if (again('suite')) require('fs').writeFileSync('replayed', ''); });
});
describe('an excused suite', () => {
  allowLeaks('known');
  test('is excused', () => { setInterval(() => {}, 1000).unref(); });
});
test('leaks beside them', () => { kept.push({}); });
`;

const closedAtTeardown = `
const store = { open: true, rows: [] };
afterAll(() => { store.open = false; });
test('reads', () => { expect(store.open).toBe(true); });
test('leaks rows', () => { expect(store.open).toBe(true); store.rows.push({}); });
`;

describe.each(RUNNERS)('%s', (runner) => {
  test('a replay that misbehaves leaves its test to the real run, and the result as it was', async () => {
    const project = new Project({ 'a.test.cjs': misbehaving });
    const run = await project.run(runner);
    expectVerdictsByTitle(run, 13);
    expect(run.code).toBe(1);
    expect(run.output).toContain('not replayed, and judged from the real run: 9 of 13 passed tests');
    expect(run.output).not.toMatch(/Unhandled Errors|did not exit/);
    expect(run.output.match(/^\s*(printed|written) once/gm)).toHaveLength(2);
    expect(() => project.read('replayed')).toThrow('ENOENT');
    const { output } = await project.cli(['report', '--format', 'json']);
    for (const reason of ['unhandled', 'stray', 'no message', 'called process.exit', 'sends mail', 'uses a database']) {
      expect(output).toContain(reason);
    }
  });

  test('a file that closes what it imported names the option that checks it', async () => {
    const project = new Project({ 'a.test.cjs': closedAtTeardown });
    const after = await project.run(runner);
    expect(after.code).toBe(0);
    expect(after.output).toContain('"replayAt": "before-teardown"');
    project.write({ 'leaktight.config.json': '{ "replayAt": "before-teardown" }' });
    expectVerdictsByTitle(await project.run(runner), 2);
  });

  test('a leak of 200 MB a run is reported', async () => {
    const project = new Project({
      'heap.test.cjs': `const kept = []; test('leaks arrays', () => { kept.push(new Array(25e6).fill(0.5)); }, 60000);`,
      'buffer.test.cjs': `const kept = []; test('leaks buffers', () => { kept.push(Buffer.alloc(2e8)); });`,
    });
    const run = await project.run(runner);
    expectVerdictsByTitle(run, 2);
    for (const { message } of run.tests) expect(message).toMatch(/(19\d|200)(\.\d)? Mi?B/);
  });

  test('with no snapshot, each test is given the buffers that it keeps itself', async () => {
    const project = new Project({
      'leaktight.config.json': '{ "maxSnapshotMb": 1 }',
      'a.test.cjs': `const small = [], large = [];
        test('leaks 3 MB', () => { small.push(Buffer.alloc(3e6)); Buffer.alloc(5e6); });
        test('leaks 20 MB', () => { large.push(Buffer.alloc(2e7)); });`,
    });
    const run = await project.run(runner);
    expectVerdictsByTitle(run, 2);
    for (const { title, message } of run.tests)
      expect(message.replace(/\.0+ MB/, ' MB')).toContain(`this test ${title} each`);
  });

  test('a heap too large to snapshot still gets verdicts and sites', async () => {
    const project = new Project({
      'leaktight.config.json': '{ "maxSnapshotMb": 1, "noReplay": ["mail.*"] }',
      'a.test.cjs': `const kept = [], capped = [];
        function remember() { kept.push({}); }
        test('leaks', () => remember());
        test('is capped', () => { if (capped.push({}) > 100) capped.shift(); });`,
      'mail.test.cjs': `const kept = []; test('is not replayed', () => { kept.push({}); });`,
    });
    const run = await project.run(runner);
    expectVerdictsByTitle(run, 3);
    expect(run.messages.leaks).toMatch(/remember +a\.test\.cjs:2.*too large to snapshot/s);
    expect(run.output).toContain('its file matches "noReplay"');
  });
});
