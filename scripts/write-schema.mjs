import { writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { root } from './bundle.mjs';

const { outputFiles } = await build({
  entryPoints: [`${root}packages/core/src/options/json-schema.ts`],
  bundle: true,
  format: 'esm',
  write: false,
});
const { configSchemaText } = await import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);
writeFileSync(`${root}schema.json`, configSchemaText());
