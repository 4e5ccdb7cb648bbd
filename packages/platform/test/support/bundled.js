import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { bundleOne } from '../../../../scripts/bundle.mjs';
import { Project } from '../../../../test/support/project.js';

const LOADER = `
  const realProcess = require('node:vm').runInThisContext('process');
  module.exports = realProcess.getBuiltinModule('node:module').createRequire(__filename)('./bundle.cjs');`;

/** A project where `require('platform-package')` is this package, loaded once in the main realm as the runtime is. */
export async function projectWithPlatform(files) {
  const folder = 'node_modules/platform-package';
  const project = new Project({
    [`${folder}/package.json`]: '{ "main": "loader.cjs" }',
    [`${folder}/loader.cjs`]: LOADER,
    'vitest.config.mjs': 'export default { test: { globals: true } };',
    'jest.config.cjs': 'module.exports = {};',
    ...files,
  });
  await bundleOne(
    fileURLToPath(new URL('../../src/index.ts', import.meta.url)),
    project.path(join(folder, 'bundle.cjs')),
  );
  return project;
}
