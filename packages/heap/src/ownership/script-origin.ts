/** Whose code a script is. `unknown` is code without a file: `eval`, `new Function` and V8's built-ins. */
export type ScriptOrigin = 'project' | 'dependency' | 'node' | 'runner' | 'unknown';

/** The runners, and the packages they keep their records in. */
const RUNNER_PACKAGES = [
  'leaktight',
  // Vitest.
  'vitest|@vitest/[^/]+|vite|vite-node|tinyspy|tinypool|birpc',
  // Jest and its transformers.
  'jest|jest-[^/]+|@jest/[^/]+|expect|pretty-format|babel-jest|ts-jest|@swc/jest|stack-utils',
  // Mocha, and the assertion and mock libraries that record calls.
  'mocha|chai|sinon|@sinonjs/[^/]+',
  // Source maps and coverage.
  'source-map-support|@cspotcode/source-map-support|istanbul-[^/]+|collect-v8-coverage|v8-to-istanbul',
];
const RUNNER_PACKAGE = new RegExp(`^(${RUNNER_PACKAGES.join('|')})/`);

/** Node's test runner, and the parts of Node that remember modules, source maps and the inspector's state. */
const NODE_AS_RUNNER = /^node:(test$|inspector|vm$|internal\/(test_runner|source_map|inspector|modules\/|vm))/;

export function originOfScript(url: string, ownFolder: string | undefined): ScriptOrigin {
  if (url === '' || url === 'evalmachine.<anonymous>') return 'unknown';
  if (url.startsWith('node:')) return NODE_AS_RUNNER.test(url) ? 'runner' : 'node';
  if (ownFolder && folderOf(url) === ownFolder) return 'runner';
  const path = `/${url.replaceAll('\\', '/')}`;
  const packageStart = path.lastIndexOf('/node_modules/');
  if (packageStart < 0) return 'project';
  return RUNNER_PACKAGE.test(path.slice(packageStart + '/node_modules/'.length)) ? 'runner' : 'dependency';
}

/** The same for a path and its file URL. */
export function folderOf(url: string): string {
  const path = url.startsWith('file://') ? url.slice('file://'.length).replaceAll('%20', ' ') : url;
  return path
    .replaceAll('\\', '/')
    .replace(/^\/(?=[A-Za-z]:)/, '')
    .replace(/[^/]*$/, '');
}

/** A snapshot shows which script defines this function, which finds leaktight wherever it is installed or linked. */
export function leaktightOwnCode(): string {
  return leaktightOwnCode.name;
}
