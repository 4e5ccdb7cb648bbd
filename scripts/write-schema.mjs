import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { bundleOne, root } from './bundle.mjs';

const outfile = `${root}node_modules/.cache/leaktight/schema.cjs`;
await bundleOne(`${root}packages/options/src/json-schema.ts`, outfile);
writeFileSync(`${root}schema.json`, createRequire(import.meta.url)(outfile).configSchemaText());
