import { execSync } from 'node:child_process';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { example } from '../support/example.js';
import { startServer, whyNoServer } from '../support/servers.js';

const whySkipped = whyNoServer('postgres');
if (whySkipped) console.warn(`examples/postgres is skipped, because ${whySkipped}.`);

/** The runner and leaktight come from the folder above, as they do for the other examples. */
function installLibraries(project) {
  const { devDependencies, ...manifest } = JSON.parse(project.read('package.json'));
  const { leaktight, vitest, ...libraries } = devDependencies;
  project.write({ 'package.json': JSON.stringify({ ...manifest, devDependencies: libraries }) });
  execSync('npm install --ignore-scripts --prefer-offline --no-audit --no-fund', { cwd: project.dir, stdio: 'pipe' });
}

describe.skipIf(whySkipped)('the service in examples/postgres', () => {
  let project;
  let server;
  beforeAll(async () => {
    project = example('postgres');
    installLibraries(project);
    server = await startServer('postgres');
  });
  afterAll(() => server?.stop());

  test('fails the three tests that meet its leak, and judges all six from their real run', async () => {
    const run = await project.vitest([], { env: server.env });
    const failed = run.tests.filter(({ status }) => status === 'failed');
    expect(
      failed.map(({ title }) => title),
      run.output,
    ).toEqual([
      'does not find an unknown title',
      'tells capitals from small letters',
      'does not take % for a wildcard',
    ]);
    expect(failed[0].message).toMatch(/kept at .*app\.js:22.*misses: Array/s);
    expect(run.output).toContain('6 tests: 0 replayed, 6 judged from their real run');
  });

  test('passes without a warning once the list is capped', async () => {
    const fixed = project.read('app.js').replace(/misses\.push.*/, '$&\nif (misses.length > 100) misses.shift();');
    project.write({ 'app.js': fixed });
    const { code, output } = await project.vitest([], { env: server.env });
    expect(code, output).toBe(0);
    expect(output).not.toContain('leaktight warn');
  });
});
