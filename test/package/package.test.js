import { cpSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Project, scratch, vitestConfig } from '../support/project.js';

test('ESM and CommonJS share one copy of the checker', async () => {
  const project = new Project({
    'main.mjs': `
      import { createRequire } from 'node:module';
      import 'leaktight';
      const require = createRequire(import.meta.url);
      require('leaktight');
      console.log(Object.keys(require.cache).filter((file) => file.endsWith('runtime.cjs')).length);`,
  });
  expect((await project.node(['main.mjs'])).output).toBe('1\n');
});

test('the compiled checker is cached beside the package, and a damaged cache is replaced', async () => {
  const project = new Project({ 'main.cjs': "console.log(typeof require('leaktight').leakChecker);" });
  cpSync(join(scratch, 'node_modules/leaktight'), project.path('node_modules/leaktight'), { recursive: true });
  await project.node(['main.cjs']);
  const [cache] = readdirSync(project.path('node_modules/.cache/leaktight'));
  project.write({ [`node_modules/.cache/leaktight/${cache}`]: 'damaged' });
  expect((await project.node(['main.cjs'])).output).toBe('function\n');
  expect(project.read(`node_modules/.cache/leaktight/${cache}`)).not.toBe('damaged');
});

test('without Node, as in browser mode, the Vitest set-up file says once that it checks nothing', async () => {
  const project = new Project({
    'vitest.config.mjs': vitestConfig({ setupFiles: ['./no-node.js', 'leaktight/vitest'] }),
    'no-node.js': 'process.getBuiltinModule = undefined;',
    'a.test.js': "test('runs', () => {});",
  });
  const { statuses, output } = await project.vitest();
  expect(statuses).toEqual({ runs: 'passed' });
  expect(output.match(/nothing is checked here.*browser mode/g)).toHaveLength(1);
});
