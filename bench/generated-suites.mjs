import { Workload } from './workload.mjs';

const IMPORTS = "import { afterAll, expect, test } from 'vitest';";

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

const cleanTest = (index) => `
test('clean ${index}', () => {
  const rows = Array.from({ length: 20 }, (_, id) => ({ id, label: 'row ' + id }));
  expect(JSON.parse(JSON.stringify(rows))).toHaveLength(20);
});`;

/** Each has its own holder and its own allocation site, so that no two are the same leak. */
const leakingTest = (index) => `
const kept${index} = [];
test('leaking ${index}', () => {
  kept${index}.push({ id: ${index}, rows: Array.from({ length: 20 }, (_, id) => ({ id })) });
  expect(kept${index}.at(-1).rows).toHaveLength(20);
});`;

function oneFile(name, parts) {
  return new Workload(name, { files: () => ({ 'generated.test.js': [IMPORTS, ...parts].join('\n') }) });
}

export function leakingTests(leaking, total) {
  return oneFile(`${leaking}-of-${total}-leaking`, [
    ...times(leaking, leakingTest),
    ...times(total - leaking, cleanTest),
  ]);
}

export function cleanTests(count) {
  return oneFile(`${count}-tests`, times(count, cleanTest));
}

/** Ten tests beside about `megabytes` of small live objects: ten thousand rows of 100 bytes for each. */
export function largeHeap(megabytes, leaking) {
  return oneFile(`${megabytes}-mb-${leaking}-leaking`, [
    `const ballast = Array.from({ length: ${megabytes} }, () =>
       Array.from({ length: 10_000 }, (_, id) => ({ id, tags: [id] })));
     afterAll(() => expect(ballast).toHaveLength(${megabytes}));`,
    ...times(leaking, leakingTest),
    ...times(10 - leaking, cleanTest),
  ]);
}

/** Five million arrays of about 210 bytes. The ring keeps the compiler from removing them. */
export const garbage = oneFile('garbage', [
  `test('allocates 1 GB', () => {
    const ring = new Array(1024);
    for (let index = 0; index < 5_000_000; index++) ring[index % 1024] = new Array(21).fill(index);
    expect(ring[0]).toHaveLength(21);
  });`,
]);

export const sleeper = oneFile('sleeper', [
  `test('sleeps 2 s', async () => {
    expect(await new Promise((resolve) => setTimeout(resolve, 2000, 'awake'))).toBe('awake');
  });`,
]);

/** Prints the worker's live bytes before the files that `MEASURE_AT` numbers. */
const MEMORY_PROBE = `
import { writeSync } from 'node:fs';
globalThis.filesStarted = (globalThis.filesStarted ?? 0) + 1;
if (process.env.MEASURE_AT.split(',').includes(String(globalThis.filesStarted))) {
  for (let pass = 0; pass < 2; pass++) {
    await new Promise((resolve) => setImmediate(resolve));
    gc();
  }
  const { heapUsed, external } = process.memoryUsage();
  writeSync(2, 'live bytes ' + (heapUsed + external) + '\\n');
}`;

export function manyFiles(count, warmUpFiles) {
  return new Workload(`${count}-files`, {
    config: { isolate: false, execArgv: ['--expose-gc'], setupFiles: ['./memory-probe.js'] },
    env: { MEASURE_AT: `${warmUpFiles},${count}` },
    files: () => ({
      'memory-probe.js': MEMORY_PROBE,
      ...Object.fromEntries(times(count, (index) => [`file-${index}.test.js`, `${IMPORTS}${cleanTest(index)}`])),
    }),
  });
}
