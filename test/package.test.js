import { cpSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Project, scratch } from './support/project.js';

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
