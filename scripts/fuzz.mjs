// Feeds the snapshot parser and the analysis random graphs and damaged files until something breaks or time is up.
// Usage: npm run fuzz -- [--seconds 60] [--seed N]
import { parseArgs } from 'node:util';
import { bundleOne, root } from './bundle.mjs';

const RUNS_PER_SEED = 500;

const { values } = parseArgs({
  options: { seconds: { type: 'string', default: '60' }, seed: { type: 'string', default: `${Date.now() % 1e9}` } },
});
for (const [name, value] of Object.entries(values)) {
  if (!/^\d+$/.test(value)) throw new Error(`--${name} needs a whole number, not ${value}`);
}

const outfile = `${root}node_modules/.cache/leaktight/fuzz.cjs`;
await bundleOne(`${root}packages/heap/test/support/fuzz.js`, outfile);
const { fuzz, properties } = (await import(new URL('../node_modules/.cache/leaktight/fuzz.cjs', import.meta.url)))
  .default;

const deadline = Date.now() + Number(values.seconds) * 1000;
let seed = Number(values.seed);
let inputs = 0;
console.log(`Fuzzing for ${values.seconds} s from seed ${seed}`);
do {
  for (const name of Object.keys(properties)) {
    try {
      fuzz(name, { seed, runs: RUNS_PER_SEED });
    } catch (error) {
      console.error(error);
      console.error(`Failed: ${name}. Repeat it with: npm run fuzz -- --seed ${seed} --seconds 0`);
      process.exit(1);
    }
    inputs += RUNS_PER_SEED;
  }
  seed++;
} while (Date.now() < deadline);
console.log(`No fault in ${inputs} inputs`);
