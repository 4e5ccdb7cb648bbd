import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { decodedMappings, encodedMappings, TraceMap } from '@jridgewell/trace-mapping';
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
  // Each map lies beside its bundle, but no comment in the bundle links to it. Jest and Vitest parse the linked map of
  // any file in an error's stack, which would slow each test file. They would also rewrite the paths by which the
  // checker recognises its own frames.
  sourcemap: 'external',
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
  const toAscii = (text) => text.replace(/[\u0080-\uffff]/g, escaped);
  const code = readFileSync(path, 'utf8');
  writeFileSync(path, toAscii(code));

  // An escape is longer than its character, so the columns after it move to the right in the source map.
  const map = JSON.parse(readFileSync(`${path}.map`, 'utf8'));
  const lines = code.split('\n');
  const mappings = decodedMappings(new TraceMap(map)).map((segments, line) =>
    segments.map(([column, ...source]) => [toAscii(lines[line].slice(0, column)).length, ...source]),
  );
  writeFileSync(
    `${path}.map`,
    JSON.stringify({ ...map, mappings: encodedMappings(new TraceMap({ ...map, mappings })) }),
  );
}

export async function bundle() {
  rmSync(`${root}dist`, { recursive: true, force: true });
  const programs = ['main-process', 'browser-server', 'jest-runtime', 'jest-sequencer'];
  await Promise.all([
    build({ ...common, ...forPage, entryPoints: sources(['vitest-page']) }),
    // The command has a process of its own, where a link costs nothing unless Node is given --enable-source-maps.
    build({ ...common, ...commonJs, entryPoints: sources(['bin']), sourcemap: 'linked' }),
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
