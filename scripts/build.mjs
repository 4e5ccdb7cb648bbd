import { rollup } from 'rollup';
import { dts } from 'rollup-plugin-dts';
import { bundle, facades, root } from './bundle.mjs';

async function bundleTypes() {
  const types = await rollup({
    input: Object.fromEntries(facades.map((name) => [name, `${root}packages/entry/src/${name}.ts`])),
    external: (id) => !/^(\.|\/|[A-Za-z]:|@leaktight\/)/.test(id),
    plugins: [dts({ respectExternal: true, tsconfig: `${root}tsconfig.json` })],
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
await bundleTypes();
