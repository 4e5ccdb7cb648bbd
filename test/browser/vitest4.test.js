// Vitest 4 in Chromium. Vitest 5 and Storybook need a newer Node, and are in node22.test.js.
import { rmSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import {
  browserProject,
  expectLeakingLines,
  expectVerdicts,
  outsideOfBoth,
  runInBrowser,
  skipsBrowser,
} from '../support/browser.js';

describe.skipIf(skipsBrowser)('in a browser', () => {
  let project;
  beforeAll(() => {
    project = browserProject('browser');
  });

  test('each leak of a component fails and names its line, and one summary covers Node too', async () => {
    const run = await runInBrowser(project, ['leaks/', 'ordinary/', 'node.test']);
    expectVerdicts(run, 33);
    expectLeakingLines(run);
    expect(run.output.match(/^leaktight.*/gm)).toEqual(['leaktight: 33 of 33 tests checked, 12 leaks']);
    expect(run.output).toContain('33 tests: 33 replayed');
    // Vitest must not map the line a second time.
    expect(run.output).toContain('❯ src/Clock.jsx:9:19');
    expect(run.tests.find(({ file }) => file.includes('vue-store')).message).toMatch(/user: RefImpl\s+└─ \.dep: Dep/);

    expect(await project.cli(['accept'])).toMatchObject({ code: 0 });
    const again = await runInBrowser(project, ['react-interval', 'react-module-array']);
    expect(again.code, again.output).toBe(0);
    rmSync(project.path('leaktight.accepted.json'));
  });

  test("other kinds of leak fail, what has an end passes, and `import 'leaktight'` works", async () => {
    const run = await runInBrowser(project, ['kinds/', 'api/']);
    expectVerdicts(run, 32);
    const { message } = run.tests.find(({ title }) => title === 'leaky tooltip');
    expect(message).toMatch(/kept at +src\/widgets\.js:37.*tooltips: Object.*it holds 1 DOM node/s);
    expect(run.output).toMatch(/warn: kinds\/mounted.test.jsx > clean, and left mounted.*?call cleanup\(\)/s);
  });

  test('nothing that a replay does is seen outside the page, or by the next file', async () => {
    const { plain, checked } = await outsideOfBoth(project);
    expect(plain.log).toEqual(
      expect.arrayContaining(['request /image-0', 'message', 'command pointer in the corner: true']),
    );
    expect(checked).toEqual(plain);
  });

  test('without the protocol, the run says once what it could not check, and checks the rest', async () => {
    const env = { BROWSER_SETTINGS: '{ "api": { "allowExec": false } }' };
    const run = await runInBrowser(project, ['element-bound', 'react-module-array'], { env });
    expectVerdicts(run, 4);
    expect(run.output.match(/growth of the heap and detached DOM nodes are not checked/g)).toHaveLength(1);
  });

  test('tests that share a page are judged from their real run', async () => {
    const run = await runInBrowser(project, ['element-bound', 'dom-dialog', '--browser.isolate=false']);
    expect(run.code, run.output).toBe(0);
    expect(run.output).toMatch(/warning +Listener keydown at src\/hot-key.js:9/);
    expect(run.output).toMatch(/real run +7 tests in 2 files: later test files use the same page/);
  });

  test('examples/browser', async () => {
    const run = await runInBrowser(project, [], { root: 'example' });
    expectVerdicts(run, 2);
    expect(run.tests[0].message).toMatch(/Listener resize \(on window\).*created at +Width\.jsx:6:/s);
  });
});
