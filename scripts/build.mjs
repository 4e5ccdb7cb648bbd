import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { rollup } from 'rollup';
import { dts } from 'rollup-plugin-dts';
import { bundle, facades, root } from './bundle.mjs';

const declarations = `${root}dist/declarations`;

/** Given sources, the bundler would compile the whole project once for each workspace file. */
function emitDeclarations() {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  const flags = ['--noEmit', 'false', '--noCheck', '--declaration', '--emitDeclarationOnly'];
  const folders = ['--rootDir', 'packages', '--outDir', declarations];
  execFileSync(process.execPath, [tsc, ...flags, ...folders], { cwd: root, stdio: 'inherit' });
}

async function bundleDeclarations() {
  const compilerOptions = { paths: { '@leaktight/*': [`${declarations}/*/src/index.d.ts`] } };
  const types = await rollup({
    input: Object.fromEntries(facades.map((name) => [name, `${declarations}/entry/src/${name}.d.ts`])),
    // The Vitest set-up file exports nothing.
    onwarn: (warning, warn) => warning.code === 'EMPTY_BUNDLE' || warn(warning),
    external: (id) => !/^(\.|\/|[A-Za-z]:|@leaktight\/)/.test(id),
    plugins: [dts({ respectExternal: true, tsconfig: `${root}tsconfig.json`, compilerOptions })],
  });
  for (const extension of ['d.mts', 'd.cts']) {
    await types.write({
      dir: `${root}dist`,
      entryFileNames: `[name].${extension}`,
      chunkFileNames: `shared-[hash].${extension}`,
    });
  }
}

await bundle();
emitDeclarations();
await bundleDeclarations();
rmSync(declarations, { recursive: true });
