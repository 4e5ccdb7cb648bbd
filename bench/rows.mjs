import { join } from 'node:path';
import { cleanTests, garbage, largeHeap, leakingTests, manyFiles, sleeper } from './generated-suites.mjs';
import { benchDir, buildMemwatch, scratch } from './install.mjs';
import { measureNode } from './measure.mjs';
import { jest, jsdom, zod } from './real-suites.mjs';
import { variants } from './variants.mjs';

// A row names the runs it needs, and `compare` turns one round's results into
// `{ value, memory?, detail, caveat? }`. It throws when a run did not do the work being timed.

const seconds = (ms) => `${(ms / 1000).toFixed(ms < 10_000 ? 2 : 1)} s`;
const snapshotsIn = ({ output }) => output.split('\n').filter((line) => line.includes('snapshot taken')).length;

function expectFailures(count, ...results) {
  for (const { failed, failedFiles, log } of results) {
    if (failed === count && (count > 0 || failedFiles === 0)) continue;
    throw new Error(`${failed} tests in ${failedFiles} files failed, where ${count} should; see ${log}`);
  }
}

function ratios(base, other) {
  return {
    value: other.ms / base.ms,
    memory: base.peakBytes && other.peakBytes / base.peakBytes,
    detail: `${seconds(other.ms)} / ${seconds(base.ms)}`,
  };
}

function overhead(suite, variant, { subset = false, ...row } = {}) {
  return {
    name: `${suite.name}-${variant}`,
    what: `${suite.title}: ${variants[variant].title}${subset ? `, only ${suite.subset}` : ''}`,
    runs: [suite.run('plain', { subset }), suite.run(variant, { subset })],
    compare(plain, checked) {
      expectFailures(0, plain);
      const measured = ratios(plain, checked);
      return {
        ...measured,
        detail: `${measured.detail}, ${plain.passed} tests`,
        caveat:
          checked.passed !== plain.passed && `${checked.passed} of ${plain.passed} tests pass; see ${checked.log}`,
      };
    },
    ...row,
  };
}

const oneLeak = leakingTests(1, 20);

function snapshotShare(suite) {
  return {
    name: `${suite.name}-clean-snapshots`,
    what: `${suite.title}: clean files that take a snapshot, counting each snapshot as one file`,
    unit: '%',
    target: { under: 2 },
    runs: [suite.run('default'), oneLeak.run('default')],
    compare(checked, control) {
      if (snapshotsIn(control) === 0)
        throw new Error(`the trace shows no snapshot even for a leak; see ${control.log}`);
      // A failed file may have taken one too. Counting those keeps the figure an upper bound.
      const [taken, clean] = [snapshotsIn(checked), checked.files - checked.failedFiles];
      return { value: (100 * taken) / clean, detail: `${taken} in ${clean} files` };
    },
  };
}

function realSuiteRows(suite, defaultAtMost, peers) {
  return [
    overhead(suite, 'default', { target: { atMost: defaultAtMost } }),
    overhead(suite, 'off', { target: { atMost: 1.1 } }),
    overhead(suite, 'snapshot', { subset: true }),
    snapshotShare(suite),
    ...peers.map((peer) => overhead(suite, peer, { peer: true })),
    overhead(suite, 'memwatch', { peer: true, subset: true }),
  ];
}

function heavyTest(name, what, workload) {
  return {
    name,
    what: `${what}: its own time plus all that the check adds, over its own time`,
    target: { atMost: 3.5 },
    runs: [workload.run('plain'), workload.run('default')],
    compare(plain, checked) {
      expectFailures(0, plain, checked);
      const total = plain.testMs + checked.ms - plain.ms;
      return ratios({ ...plain, ms: plain.testMs }, { ...checked, ms: total });
    },
  };
}

function tenfold(name, what, small, large, failures = 0) {
  return {
    name,
    what: `${what}: time added to the larger, over time added to the smaller`,
    target: { atMost: 12 },
    runs: [small, large].flatMap((workload) => [workload.run('plain'), workload.run('default')]),
    compare(smallPlain, smallChecked, largePlain, largeChecked) {
      expectFailures(0, smallPlain, largePlain);
      expectFailures(failures, smallChecked, largeChecked);
      const added = [smallChecked.ms - smallPlain.ms, largeChecked.ms - largePlain.ms];
      if (added.some((ms) => ms <= 0)) throw new Error('the added time is lost in noise; is the machine busy?');
      return ratios({ ms: added[0] }, { ms: added[1] });
    },
  };
}

/** A script whose last line of output is its result, as JSON. */
function script(name, [file, ...args], prepare = () => {}) {
  async function execute() {
    const { code, signal, stdout, output, peakBytes } = await measureNode([join(benchDir, file), ...args], {
      cwd: scratch,
    });
    if (code !== 0) throw new Error(`${file} ended with ${signal ?? code}:\n${output}`);
    return { peakBytes, ...JSON.parse(stdout.trim().split('\n').at(-1)) };
  }
  return { name, prepare, execute };
}

function flatMemory(files, warmUpFiles) {
  const workload = manyFiles(files, warmUpFiles);
  function kilobytesPerFile({ output, log }) {
    const [first, last] = Array.from(output.matchAll(/live bytes (\d+)/g), (match) => Number(match[1]));
    if (last === undefined) throw new Error(`the files did not share one worker; see ${log}`);
    return (last - first) / (files - warmUpFiles) / 1000;
  }
  return {
    name: 'scale-files',
    what: `${files} files in one worker: live memory gained with each file after the ${warmUpFiles}th, beyond plain Vitest's`,
    unit: ' kB',
    target: { under: 1 },
    runs: [workload.run('plain'), workload.run('default')],
    compare(plain, checked) {
      expectFailures(0, plain, checked);
      const [base, own] = [plain, checked].map(kilobytesPerFile);
      return { ...ratios(plain, checked), value: own - base, detail: `${own.toFixed(1)} - ${base.toFixed(1)} kB` };
    },
  };
}

export const rows = [
  ...realSuiteRows(zod, 1.5, ['detect-async-leaks']),
  ...realSuiteRows(jest, 2, ['detect-open-handles', 'detect-leaks']),
  ...realSuiteRows(jsdom, 2, ['detect-async-leaks']),
  {
    name: 'many-leaks',
    what: 'A file of 20 tests: all leaking, over one leaking',
    target: { atMost: 2 },
    runs: [oneLeak.run('default'), leakingTests(20, 20).run('default')],
    compare(one, twenty) {
      expectFailures(1, one);
      expectFailures(20, twenty);
      return ratios(one, twenty);
    },
  },
  heavyTest('heavy-garbage', 'A test that allocates 1 GB of garbage', garbage),
  heavyTest('heavy-sleep', 'A test that sleeps 2 s', sleeper),
  {
    name: 'clean-scope',
    what: '`using` on a clean scope, over a memwatch HeapDiff',
    target: { atMost: 0.5 },
    runs: [
      script('clean scope, memwatch', ['fixtures/clean-scope.mjs', 'memwatch'], buildMemwatch),
      script('clean scope, leaktight', ['fixtures/clean-scope.mjs', 'leaktight']),
    ],
    compare: ratios,
  },
  {
    name: 'snapshot-paths',
    what: 'Snapshot to retainer paths, over @memlab/core loading the same file',
    target: { atMost: 1 / 3, memoryAtMost: 0.5 },
    runs: [script('snapshot to paths, leaktight and memlab', ['snapshot-speed.mjs', '--json'])],
    compare: ({ memlab, leaktight }) => ratios(memlab, leaktight),
  },
  tenfold('scale-tests', '200 and 2,000 tests in a file', cleanTests(200), cleanTests(2000)),
  tenfold('scale-heap', '20 and 200 MB of live objects, clean tests', largeHeap(20, 0), largeHeap(200, 0)),
  tenfold('scale-heap-leaking', '10 and 100 MB of live objects, one leak', largeHeap(10, 1), largeHeap(100, 1), 1),
  flatMemory(1000, 200),
];
