import { expect, test } from 'vitest';
import { Project } from './support/project.js';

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
