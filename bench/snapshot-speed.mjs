// Times leaktight from a snapshot file to holder paths, and @memlab/core loading the same file, each in a new process.
// Usage: node bench/snapshot-speed.mjs [--json] [--records N]
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { bundleOne } from '../scripts/bundle.mjs';

const { values } = parseArgs({
  options: { json: { type: 'boolean' }, records: { type: 'string', default: '200000' } },
});
const records = Number(values.records);
if (!Number.isInteger(records) || records < 1) throw new Error(`--records needs a whole number, not ${values.records}`);

function findMemlab() {
  try {
    return createRequire(import.meta.url).resolve('@memlab/core');
  } catch (cause) {
    throw new Error('@memlab/core is missing: run `npm ci --ignore-scripts` in bench/', { cause });
  }
}

const memlabPath = findMemlab();
const folder = mkdtempSync(join(tmpdir(), 'leaktight-snapshot-speed-'));

function run(name, source) {
  writeFileSync(join(folder, name), source);
  const stdout = execFileSync(process.execPath, ['--max-old-space-size=8192', name], { cwd: folder, encoding: 'utf8' });
  return JSON.parse(stdout.trim().split('\n').at(-1));
}

/** The time is that of `work` alone. The memory is the peak of the whole process. */
const measure = (name, load, work) =>
  run(
    `${name}.cjs`,
    `${load}
    (async () => {
      const start = performance.now();
      ${work}
      const ms = performance.now() - start;
      console.log('\\n' + JSON.stringify({ ms, peakBytes: process.resourceUsage().maxRSS * 1024 }));
    })();`,
  );

try {
  await bundleOne(
    fileURLToPath(new URL('../packages/heap/src/index.ts', import.meta.url)),
    join(folder, 'checker/heap.cjs'),
  );
  const { early, late } = run(
    'workload.cjs',
    `const { markObjectIds, takeSnapshot } = require('./checker/heap.cjs');
    const record = (id) => ({ id, name: 'customer ' + id, tags: [{ id }], greet: () => id });
    globalThis.customers = new Map(Array.from({ length: ${records} }, (_, id) => [id, record(id)]));
    globalThis.leaked = [];
    const window = () => {
      const after = markObjectIds();
      for (let run = 0; run < 5; run++) leaked.push(record(run));
      return { after, upTo: markObjectIds(), runs: 5 };
    };
    const windows = { early: window(), late: window() };
    takeSnapshot({ keepAs: 'heap.heapsnapshot' });
    console.log(JSON.stringify(windows));`,
  );
  const leaktight = measure(
    'leaktight',
    `const { explainGrowth, readSnapshotFile } = require('./checker/heap.cjs');`,
    `const [growths] = explainGrowth(readSnapshotFile('heap.heapsnapshot'), [${JSON.stringify(early)}], ${JSON.stringify(late)});
    require('node:assert').equal(growths[0].path.links[0].name, 'leaked');`,
  );
  const memlab = measure(
    'memlab',
    `const { config, utils } = require(${JSON.stringify(memlabPath)}); config.muteConsole = true;`,
    `const heap = await utils.getSnapshotFromFile('heap.heapsnapshot', { buildNodeIdIndex: false, verbose: false });
    require('node:assert').ok(heap.nodes.length > ${records});`,
  );
  const megabytes = (bytes) => `${Math.round(bytes / 1e6)} MB`;
  const line = (name, { ms, peakBytes }) => `${name.padEnd(32)}${Math.round(ms)} ms, ${megabytes(peakBytes)} at peak`;
  const report = [
    `A snapshot of ${megabytes(statSync(join(folder, 'heap.heapsnapshot')).size)}`,
    line('leaktight, to holder paths', leaktight),
    line('@memlab/core, loading only', memlab),
    `${(memlab.ms / leaktight.ms).toFixed(1)}x as fast, in ${(leaktight.peakBytes / memlab.peakBytes).toFixed(2)} of the memory`,
  ];
  console.log(values.json ? JSON.stringify({ leaktight, memlab }) : report.join('\n'));
} finally {
  rmSync(folder, { recursive: true, force: true });
}
