import { execSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, realpathSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { childEnvironment, nodePath, Project } from '../support/project.js';

const PACKAGE = '@airbnb/node-memwatch';
const nodeFolder = dirname(dirname(realpathSync(process.execPath)));
const canBuild = nodePath === process.execPath && existsSync(join(nodeFolder, 'include/node/node.h'));

/** Built once for each Node version, in a folder that nothing else resolves packages from. */
function builtAddon() {
  const folder = fileURLToPath(new URL(`../../node_modules/.cache/memwatch-${process.version}`, import.meta.url));
  if (!existsSync(join(folder, 'node_modules', PACKAGE, 'build/Release/memwatch.node'))) {
    mkdirSync(folder, { recursive: true });
    const manifest = { private: true, dependencies: { [PACKAGE]: '3.0.0' }, allowScripts: { [PACKAGE]: true } };
    writeFileSync(join(folder, 'package.json'), JSON.stringify(manifest));
    const outside = Object.entries(childEnvironment()).filter(([name]) => !/^npm_config_(local_)?prefix$/.test(name));
    const env = { ...Object.fromEntries(outside), npm_config_nodedir: nodeFolder };
    execSync('npm install --no-audit --no-fund', { cwd: folder, env, stdio: 'pipe' });
  }
  return join(folder, 'node_modules');
}

const REFUSAL = `
  try { require('leaktight').leakChecker({ engine: 'memwatch' }); } catch (error) { console.log(String(error)); }`;

test.runIf(canBuild)('the real addon compares the heap, and its statistics are in the finding', async () => {
  const project = new Project({
    'main.cjs': `
      const { leakChecker } = require('leaktight');
      class Order {}
      const orders = [];
      (async () => {
        const checker = leakChecker({ engine: 'memwatch' });
        const local = [{}];
        for (let count = 0; count < 5; count++) orders.push(new Order());
        await checker.asyncDispose().catch((error) => console.log(JSON.stringify(error.findings)));
      })();`,
    'in-thread.cjs': "new (require('node:worker_threads').Worker)('./refusal.cjs');",
    'refusal.cjs': REFUSAL,
  });
  cpSync(builtAddon(), project.path('node_modules'), { recursive: true });

  const { stdout, stderr } = await project.node(['main.cjs']);
  expect(stderr).toBe('');
  const [finding, ...others] = JSON.parse(stdout);
  expect(others).toEqual([]);
  expect(finding).toMatchObject({ className: 'Order', count: 5, path: { links: [{ name: 'orders' }] } });
  expect(finding.notes).toEqual([expect.stringContaining('memwatch counted 5 new and 0 freed of Order')]);
  expect(finding.gcStats.gcMarkSweepCompactCount).toBeGreaterThan(0);
  expect(finding.gcStats.allocated_nodes).toBeGreaterThanOrEqual(5);

  const inThread = await project.node(['in-thread.cjs']);
  expect(inThread.stdout).toMatch(/^ConfigError: engine "memwatch" cannot run in a worker thread/);
  expect(inThread.code).toBe(0);
});

test('an addon that is installed and not built says how to build it', async () => {
  const project = new Project({
    [`node_modules/${PACKAGE}/index.js`]: "throw new Error('Could not locate the bindings file');",
    'refusal.cjs': REFUSAL,
  });
  expect((await project.node(['refusal.cjs'])).stdout).toMatch(/npm rebuild .*Could not locate the bindings file/);
});
