import { join } from 'node:path';
import {
  cleanTests,
  garbage,
  http,
  largeHeap,
  leakingTests,
  leakyShop,
  manyFiles,
  scopes,
  sleeper,
} from './generated-suites.mjs';
import { benchDir, buildMemwatch, scratch } from './install.mjs';
import { measureNode } from './measure.mjs';
import { calendar, datePicker, formCore, query, reactQuery, redux, timePicker, zod } from './real-suites.mjs';
import { variants } from './variants.mjs';

// A row names the runs it needs, and `compare` turns one round's results into
// `{ value, memory?, work?, detail, caveat? }`. It throws when a run did not do the work being timed.

const seconds = (ms) => `${(ms / 1000).toFixed(ms < 10_000 ? 2 : 1)} s`;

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
    work: other.work,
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
      if (suite.failures !== undefined && checked.work) expectFailures(suite.failures, checked);
      const measured = ratios(plain, checked);
      return {
        ...measured,
        detail: `${measured.detail}, ${plain.passed} tests`,
        caveat: [
          checked.failed > 0 && `${checked.failed} of ${plain.passed} tests fail`,
          checked.failed === 0 && checked.failedFiles > 0 && `${checked.failedFiles} of ${plain.files} files fail`,
          variant === 'again' && checked.work.remembered === 0 && 'no verdict was remembered',
        ].filter(Boolean),
      };
    },
    ...row,
  };
}

const oneLeak = leakingTests(1, 20);

const atMost = (ratio) => ({ target: { atMost: ratio, memoryAtMost: 2 } });
const TARGETS = { again: atMost(1.25), observe: atMost(1.25), off: atMost(1.15) };

/** The default mode, then these other variants of it and these peers. */
function suiteRows(suite, defaultAtMost, others = []) {
  return [
    overhead(suite, 'default', atMost(defaultAtMost)),
    ...others.map((variant) => overhead(suite, variant, TARGETS[variant] ?? { peer: true })),
  ];
}

function slowModeRows(suite) {
  return [overhead(suite, 'snapshot', { subset: true }), overhead(suite, 'memwatch', { peer: true, subset: true })];
}

function scopeCost(block, what, snapshots) {
  return {
    name: `scope-${block}`,
    what: `${what}, over v8.getHeapSnapshot() in the same Vitest worker. The counts are for three of each kind`,
    target: { atMost: snapshots },
    runs: [scopes.run('default')],
    compare(result) {
      expectFailures(0, result);
      const took = (name) => ({ ms: Number(new RegExp(`${name} took (\\S+) ms`).exec(result.output)[1]) });
      return { ...ratios(took('snapshot'), took(block)), work: { ...result.work, unchecked: 0 } };
    },
  };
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
    target: { atMost: 10 },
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

const main = [
  ...suiteRows(zod, 1.5, ['observe', 'again', 'off', 'detect-async-leaks']),
  ...suiteRows(formCore, 2.5, ['observe']),
  ...suiteRows(redux, 2.5, ['observe', 'again', 'off', 'detect-leaks']),
  ...suiteRows(timePicker, 2.5, ['observe', 'detect-async-leaks']),
  ...suiteRows(datePicker, 2.5),
  ...suiteRows(query, 4),
  ...suiteRows(reactQuery, 4, ['observe']),
  ...suiteRows(http, 2.5),
  ...suiteRows(leakyShop({ accepts: false }), 4, ['again']),
  ...suiteRows(leakyShop({ accepts: true }), 2),
  scopeCost('empty', 'An empty `using` scope', 0.2),
  scopeCost('locals', 'A `using` scope with live locals', 1.3),
];

const extra = [
  ...suiteRows(calendar, 2.5, ['again', 'off', 'detect-async-leaks']),
  overhead(redux, 'detect-open-handles', { peer: true }),
  ...[zod, redux, calendar].flatMap(slowModeRows),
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

/** Only the main rows run unless rows are named. */
export const rows = [...main, ...extra.map((row) => ({ ...row, extra: true }))];
