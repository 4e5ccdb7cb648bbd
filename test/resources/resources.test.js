import { mkdtempSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { jestConfig, Project, scratch, vitestConfig } from '../support/project.js';

const cases = (name) => ({
  [`${name}.test.cjs`]: readFileSync(new URL(`../cases/resources/${name}.cjs`, import.meta.url), 'utf8'),
});

const FIRST = 'module.exports = (a, b) => Promise.race([a(), b()]);';

/** A dependency with the habits that must not fail its user's tests, and those that must. */
const WIDGETS = `let started, rules = 0, sheet;
  exports.warmUp = () => { started ??= setTimeout(() => {}, 30_000); };
  exports.retry = () => { setTimeout(() => {}, 30_000); };
  exports.css = (text) => {
    sheet ??= document.head.appendChild(document.createElement('style'));
    sheet.appendChild(document.createTextNode(\`.rule\${++rules} { \${text} }\`));
  };`;
const LIBRARY = { 'node_modules/widgets/index.js': WIDGETS };

const read = (name) => readFileSync(new URL(`../cases/resources/${name}`, import.meta.url), 'utf8');
const SERVICE = { 'service.cjs': read('service.cjs'), 'node_modules/toolkit/index.js': read('toolkit.cjs') };

/** One line for each id in the last run's report. */
async function findingsIn(project) {
  const { leaks } = JSON.parse((await project.cli(['report', '--format', 'json'])).stdout);
  const makerOf = ({ stack }) => stack.find(({ origin }) => origin === 'project') ?? stack[0];
  const nameOf = (finding) => makerOf(finding).functionName.replace(/.*\./, '');
  return leaks
    .map(({ finding }) => `${finding.level} ${finding.kind} ${finding.evidence} in ${nameOf(finding)}`)
    .sort();
}

const FEW_RUNS = { LEAKTIGHT_CONFIRM_MS: '1' };
const STRICT = { LEAKTIGHT_STRICT: 'true', LEAKTIGHT_HEAP: 'off' };

/** Real runs leave their leaks open, and Jest would wait for them. */
const run = (project, runner, env = FEW_RUNS) => project.run(runner, runner === 'jest' ? ['--forceExit'] : [], { env });

/** A title says what to expect: "clean: …", or "leaks: words | in | the report". */
function expectVerdicts({ tests, output }) {
  expect(tests.length, output).toBeGreaterThan(0);
  for (const { title, status, message, file } of tests) {
    const [, verdict, words] = /^(\w+): (.*)$/.exec(title);
    if (verdict === 'clean') expect.soft(`${status} ${message}`, title).toBe('passed ');
    if (verdict === 'suite') expect.soft(output, title).toContain(words);
    if (verdict !== 'leaks') continue;
    // A cause that has failed an earlier test gets one line, which names only the statement.
    const places = message.includes('reported in full') ? [] : [`${file}:`];
    for (const word of [...words.split(' | '), ...places]) expect.soft(message, title).toContain(word);
  }
  expect(output).not.toMatch(/CheckerError|leaktight failed|DeprecationWarning: \[JEST/);
}

describe.each(['vitest', 'jest'])('resources under %s', (runner) => {
  test('each kind is reported with what it is and where it was made, and its clean twin is not', async () => {
    // In the default mode the guard's patches lie over the tracker's.
    const env = runner === 'jest' ? { LEAKTIGHT_HEAP: 'off' } : FEW_RUNS;
    const result = await run(new Project({ ...cases('kinds'), ...cases('requests') }), runner, env);
    expectVerdicts(result);
    const socket = result.messages['leaks: Socket | TCP to 127.0.0.1:'];
    expect(socket.match(/^ +\+ \d+ \w+/gm).map((line) => line.trim())).toEqual(['+ 1 Socket']);
  });

  test('what does not hold the process open leaks only if each run adds more', async () => {
    expectVerdicts(
      await run(
        new Project({ ...cases('repeats'), ...cases('outside-heap'), ...cases('newer-node'), ...LIBRARY }),
        runner,
        {},
      ),
    );
  });

  test('a leak is blamed on the test or suite that made it', async () => {
    const result = await run(new Project({ ...cases('blame'), 'first.cjs': FIRST }), runner);
    expectVerdicts(result);
    expect(result.output).toContain("setInterval, 24 s, unref'd");
    expect(result.output).toContain('global sharedDescriptor');
  });

  test('without replays, what piles up is told from what is set up once, and so are timeouts and temp files', async () => {
    const project = new Project({ ...cases('real-runs'), ...SERVICE });
    const temp = mkdtempSync(join(scratch, 'temp-'));
    const result = await run(project, runner, { LEAKTIGHT_HEAP: 'observe', TMPDIR: temp });
    expectVerdicts(result);
    expect(await findingsIn(project)).toEqual([
      'error listener every-test in watchOrder',
      'error listener every-test in watchRow',
      'error worker every-test in newLogger',
      'warn listener never-removed in watchPrice',
      'warn listener never-removed in watchReply',
      'warn listener set-up-once in watchConfig',
      'warn temp-file left-open in receive',
      'warn temp-file left-open in render',
      'warn temp-file left-open in setUpUploads',
      'warn temp-file left-open in unpack',
      'warn timer fired-late in remember',
    ]);
  });

  test('strict fails a test for anything open after its teardown', async () => {
    expectVerdicts(await run(new Project(cases('strict')), runner, STRICT));
  });

  test("a jsdom window's listeners and timers are tracked", async () => {
    const project = new Project({
      ...cases('dom'),
      ...cases('animation'),
      ...(runner === 'jest' && cases('page')),
      ...LIBRARY,
      'vitest.config.mjs': vitestConfig({ environment: 'jsdom' }),
      'jest.config.cjs': jestConfig({ testEnvironment: 'leaktight/jest/jsdom' }),
    });
    // Replays under jsdom are slow, so one runner has them.
    const result = await run(project, runner, runner === 'vitest' ? STRICT : FEW_RUNS);
    expectVerdicts(result);
    // The window lists elements by their ids, and those are no globals of the test's.
    expect(result.output).not.toMatch(/global (root|toasts|banner)/);
  });

  test('allocation hooks see and refuse allocations, and the sweep finds bad error paths', async () => {
    expectVerdicts(await run(new Project(cases('hooks')), runner, { LEAKTIGHT_HEAP: 'off' }));
  });
});

test('what a test leaves in a happy-dom page is tracked', async () => {
  const config = vitestConfig({ environment: 'happy-dom' });
  expectVerdicts(
    await run(new Project({ ...cases('dom'), ...cases('page'), ...LIBRARY, 'vitest.config.mjs': config }), 'vitest'),
  );
});

test('a timeout that a library starts on first use has the same verdict when that is remembered', async () => {
  const project = new Project({
    ...LIBRARY,
    'a.test.cjs': `const widgets = require('widgets');
      test('clean: first use', () => widgets.warmUp());
      test('leaks: setTimeout, 30 s | widgets made it', () => widgets.retry());`,
  });
  expectVerdicts(await run(project, 'vitest', { LEAKTIGHT_REMEMBER: 'true' }));
  const again = await run(project, 'vitest', { LEAKTIGHT_REMEMBER: 'true' });
  expectVerdicts(again);
  expect((await project.cli(['report'])).output).toMatch(/2 (verdicts )?remembered/);
});

test('a short timeout fails a test only if it sets itself again, or the user asks for that', async () => {
  const project = new Project({ ...cases('timeouts'), ...SERVICE });
  expectVerdicts(await run(project, 'vitest'));
  const loops = ['error timer fired-late in poll', 'error timer fired-late in pollLater'];
  const warnings = ['warn timer fired-late in remember', 'warn timer fired-late in retry'];
  expect(await findingsIn(project)).toEqual(expect.arrayContaining([...loops, ...warnings]));
  expect((await findingsIn(project)).join()).not.toContain('search');
  project.write({ 'leaktight.config.json': '{ "heap": "off", "levels": { "timer": "error" } }' });
  const { statuses } = await run(project, 'vitest');
  expect(new Set(Object.values(statuses))).toEqual(new Set(['failed']));
});

test('listeners that the real runs left are not lost when the replays fail before adding theirs', async () => {
  const project = new Project({
    ...SERVICE,
    'orders.test.cjs': `const service = require('./service.cjs');
      const placed = [false, false, false];
      test.each([0, 1, 2])('leaks: Listener order', (id) => {
        expect(placed[id]).toBe(false);
        placed[id] = true;
        service.watchOrder(id);
      });`,
  });
  expectVerdicts(await run(project, 'vitest'));
  expect(await findingsIn(project)).toEqual(['error listener every-test in watchOrder']);
});

test('a test may stub any global, and one that stays stubbed is reported at its line', async () => {
  const project = new Project(cases('stubs'));
  const result = await run(project, 'vitest');
  expectVerdicts(result);
  expect(result.output).toMatch(/global ResizeObserver.*stubs.test.cjs:\d+.*vi.unstubAllGlobals/s);
});

test('named imports are tracked, and breakOnAlloc prints the source-mapped stack of a reported request', async () => {
  const project = new Project({
    'node_modules/opener/package.json': '{ "type": "module", "exports": "./index.js" }',
    'node_modules/opener/index.js': "import { openSync } from 'node:fs'; export const open = (path) => openSync(path);",
    'named.test.ts': `import { open } from 'opener';
      interface Unused {
        field: string;
      }
      test('opens', () => {
        clearTimeout(setTimeout(() => {}, 1000));
        open('package.json');
      });`,
  });
  const { messages, output } = await project.vitest([], { env: { LEAKTIGHT_BREAK_ON_ALLOC: '2' } });
  expect(messages.opens).toMatch(/file descriptor of package.json.*named.test.ts:7:.*request +#2 /s);
  expect(output.match(/allocation #2 \(fd\) is made at\n.*opener.index.js:1:\d+\n.*named.test.ts:7:/g)).toHaveLength(1);
});

test('the sweep example fails for its leak and passes for the fix, with no adapter', async () => {
  const example = (name) => [name, readFileSync(new URL(`../../examples/sweep/${name}`, import.meta.url), 'utf8')];
  const files = Object.fromEntries(['copy.mjs', 'copy.test.mjs', 'vitest.config.mjs'].map(example));
  const { tests } = await new Project(files).vitest();
  expect(tests.map(({ status }) => status)).toEqual(['failed', 'passed']);
  expect(tests[0].message).toMatch(/leakyCopy +copy.mjs:5:.*allocation 2 \(fd, at copy.mjs:6\) was refused/s);
});
