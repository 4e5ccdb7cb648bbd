// Vitest 5 and Storybook 11 need Node 22. Run this with `npm run matrix -- --sample --node 26 test/browser/node22`.
import { beforeAll, describe, expect, test } from 'vitest';
import {
  browserProject,
  expectLeakingLines,
  expectVerdicts,
  outsideOfBoth,
  runInBrowser,
  skipsBrowser,
} from '../support/browser.js';
import { nodeMajor } from '../support/versions.js';

describe.skipIf(skipsBrowser || nodeMajor < 22)('in a browser, with Vitest 5', () => {
  let project;
  beforeAll(() => {
    project = browserProject('browser-node22');
  });

  test('a resource, a collection and the heap are checked', async () => {
    const run = await runInBrowser(project, ['react-interval', 'react-module-array', 'vue-store', 'ordinary/', 'api/']);
    expectVerdicts(run, 26);
    expectLeakingLines(run);
  });

  test('nothing that a replay does is seen outside the page', async () => {
    const { plain, checked } = await outsideOfBoth(project);
    expect(checked).toEqual(plain);
  });

  test('a story that leaks fails, and the last story is unmounted before it is judged', async () => {
    const run = await runInBrowser(project, [], { root: 'stories' });
    expectVerdicts(run, 2);
    expect(run.tests[0].message).toContain('src/Clock.jsx:9:');
    expect(run.output).toContain('2 tests: 2 replayed');
  });
});
