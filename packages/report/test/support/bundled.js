import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { Project } from '../../../../test/support/project.js';

const LOADER = `
  const realProcess = require('node:vm').runInThisContext('process');
  module.exports = realProcess.getBuiltinModule('node:module').createRequire(__filename)('./bundle.cjs');`;

/** A project where `require('report-package')` is this package, loaded once in the main realm as the runtime is. */
export async function projectWithReport(files) {
  const folder = 'node_modules/report-package';
  const project = new Project({
    [`${folder}/package.json`]: '{ "main": "loader.cjs" }',
    [`${folder}/loader.cjs`]: LOADER,
    'vitest.config.mjs': 'export default { test: { globals: true } };',
    'jest.config.cjs': 'module.exports = {};',
    ...files,
  });
  await build({
    entryPoints: [fileURLToPath(new URL('../../src/index.ts', import.meta.url))],
    outfile: project.path(join(folder, 'bundle.cjs')),
    bundle: true,
    platform: 'node',
    target: 'node20.19',
    define: { 'import.meta.url': '__filename' },
  });
  return project;
}
