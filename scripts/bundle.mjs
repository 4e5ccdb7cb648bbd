import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { globImports } from './glob-imports.mjs';
import { savedGlobals } from './saved-globals.mjs';

export const root = fileURLToPath(new URL('..', import.meta.url));

/** The entry points users import. Each is a small facade over `runtime.cjs`, built as ESM and as CommonJS. */
export const facades = [
  'index',
  'vitest',
  'jest',
  'jest-jsdom',
  'vitest-extras',
  'matchers',
  'vitest-plugin',
  'jest-config',
];

const keepDependenciesExternal = {
  name: 'keep-dependencies-external',
  setup(bundler) {
    bundler.onResolve({ filter: /^[^./]/ }, ({ path, kind }) =>
      kind === 'entry-point' || path.startsWith('@leaktight/') ? undefined : { path, external: true },
    );
  },
};

const common = {
  absWorkingDir: root,
  bundle: true,
  platform: 'node',
  target: 'node20.19',
  outdir: 'dist',
  logLevel: 'warning',
  plugins: [keepDependenciesExternal, globImports],
};

const commonJs = {
  format: 'cjs',
  outExtension: { '.js': '.cjs' },
  // Only `createRequire` may be given `import.meta.url`: it takes a path as well as a URL.
  define: { 'import.meta.url': '__filename' },
};

/** It loads before each test file, so it leaves out the comments. Its names stay, because Node looks for one of them. */
const forPage = {
  platform: 'browser',
  target: 'es2022',
  format: 'esm',
  outExtension: { '.js': '.mjs' },
  minifyWhitespace: true,
  lineLimit: 200,
  banner: { js: savedGlobals },
};

/** Vitest itself can only be imported. */
const esmOnly = (name) => name === 'vitest' || name === 'vitest-extras';

const sources = (names) => names.map((name) => `packages/entry/src/${name}.ts`);

/** The runtime is read as Latin-1, which is quicker. esbuild leaves other characters in patterns and comments. */
function escapeToAscii(path) {
  const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  writeFileSync(path, readFileSync(path, 'utf8').replace(/[\u0080-\uffff]/g, escaped));
}

export async function bundle() {
  rmSync(`${root}dist`, { recursive: true, force: true });
  const programs = ['bin', 'main-process', 'browser-server', 'jest-runtime', 'jest-sequencer'];
  await Promise.all([
    build({ ...common, ...forPage, entryPoints: sources(['vitest-page']) }),
    build({ ...common, ...commonJs, entryPoints: sources(['runtime']), banner: { js: savedGlobals } }),
    build({ ...common, ...commonJs, entryPoints: sources([...programs, ...facades.filter((name) => !esmOnly(name))]) }),
    build({
      ...common,
      format: 'esm',
      outExtension: { '.js': '.mjs' },
      entryPoints: sources([...facades, 'vitest-global-setup', 'vitest-custom-pool']),
    }),
  ]);
  escapeToAscii(`${root}dist/runtime.cjs`);
}

/** One source file with all that it imports, as CommonJS, for tools and tests. */
export function bundleOne(source, outfile) {
  const { platform, target, logLevel } = common;
  const options = { platform, target, logLevel, define: commonJs.define, plugins: [globImports] };
  return build({ ...options, entryPoints: [source], outfile, bundle: true });
}
