// Clean tests of libraries that need Node 22 or newer. On an older Node, `npm run matrix` runs them.
import { beforeAll, describe, expect, test } from 'vitest';
import { vitestBin } from '../support/project.js';
import { stackProject } from '../support/stack.js';
import { expectVerdictsByTitle, NOT_REPLAYED } from '../support/verdicts.js';
import { nodeMajor, vitestMajor } from '../support/versions.js';

describe.skipIf(nodeMajor < 22)('on Node 22 or newer', () => {
  let project;
  beforeAll(() => {
    project = stackProject('stack-node22');
  });

  test('requests that msw and Nock answer give no finding, and cost no snapshot', async () => {
    const run = await project.vitest(['--maxWorkers=1', '--exclude=nuxt/**'], { env: { LEAKTIGHT_TRACE: 'heap' } });
    expectVerdictsByTitle(run, 7);
    expect(run.output).not.toMatch(NOT_REPLAYED);
    expect(run.output).not.toMatch(/leaktight warn|snapshot taken/);
  });

  test.skipIf(vitestMajor < 4)("Nuxt's test utilities give no finding", async () => {
    const { code, output } = await project.node([vitestBin, 'run'], { folder: 'nuxt' });
    expect(code, output).toBe(0);
    expect(output).toContain('3 of 3 tests checked, no leaks');
    expect(output).toContain('3 tests: 3 replayed');
    expect(output).not.toContain('leaktight warn');
  });
});
