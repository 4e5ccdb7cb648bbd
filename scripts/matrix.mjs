// Runs the end-to-end tests against other versions of Node, Vitest and Jest. `--sample` is the part that CI runs.
import { execFile, spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs, promisify } from 'node:util';
import { root } from './bundle.mjs';
import { ROWS } from './matrix-rows.mjs';

/** The guard sits on Node's internals and remembering on the runners', so each gets its quickest tests too. */
const SAMPLE = [
  ...['examples/runners', 'guard/guard', 'memory/remember'].map((name) => `test/${name}.test.js`),
  '--testNamePattern=examples/|one process|classified|unchanged file',
];
/** What builds and lints the project is not under test. */
const BUILD_TOOLS = /^(@(arethetypeswrong|biomejs|types)\/|esbuild$|playwright|publint$|rollup)/;
const ALL_TESTS = [
  'examples/runners',
  'examples/react',
  'memory/remember',
  'memory/keeping',
  'memory/heap-leaks',
  'memory/engine-flags',
  'memory/dom-leaks',
  'memory/many-suspects',
  'memory/http',
  'libraries/',
  'guard/containment',
  'guard/guard',
  'set-up/vitest',
  'set-up/jest',
  'scopes/expect-no-leaks',
  'resources/',
  'runners/',
].map((name) => `test/${name}`);

const nameOf = ({ node, vitest, jest }) => `node-${node}_vitest-${vitest}_jest-${jest}`;

/** The project's own dependencies, with this row's runners in place of the usual ones. */
async function installTools(row, isSample) {
  const { dependencies, devDependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  const wanted = { node: row.node, vitest: row.vitest, jest: row.jest };
  for (const [name, usual] of isSample ? [] : Object.entries(devDependencies)) {
    if (/^@vitest\//.test(name)) wanted[name] = row.vitest;
    else if (/^(jest-environment-|@jest\/|@types\/jest)/.test(name)) wanted[name] = row.jest;
    else if (!BUILD_TOOLS.test(name)) wanted[name] ??= row[name] ?? usual;
  }
  const folder = join(tmpdir(), 'leaktight-matrix', isSample ? 'sample' : 'whole', nameOf(row));
  mkdirSync(folder, { recursive: true });
  writeFileSync(
    join(folder, 'package.json'),
    JSON.stringify({ private: true, dependencies: { ...dependencies, ...wanted } }),
  );
  await promisify(execFile)('npm', ['install', '--no-audit', '--no-fund', '--loglevel=error'], { cwd: folder });
  return folder;
}

const { values, positionals } = parseArgs({
  options: { sample: { type: 'boolean' }, node: { type: 'string' } },
  allowPositionals: true,
});
const rows = ROWS.filter((row) => (values.sample ? row.inSample : true) && (values.node ?? row.node) === row.node);
if (rows.length === 0)
  throw new Error(`No row has Node ${values.node}. There are: ${ROWS.map(({ node }) => node).join(', ')}`);
const tests = positionals.length > 0 ? positionals : values.sample ? SAMPLE : ALL_TESTS;

console.log(`Installing ${rows.map(nameOf).join(', ')}`);
// An install mostly waits for the network, so they run together.
const toolFolders = await Promise.all(rows.map((row) => installTools(row, values.sample)));

const results = rows.map((row, index) => {
  console.log(`\n${nameOf(row)}`);
  const tools = toolFolders[index];
  const env = { ...process.env, MATRIX_TOOLS: tools, MATRIX_NODE: join(tools, 'node_modules/node/bin/node') };
  const vitest = join(root, 'node_modules/vitest/vitest.mjs');
  const { status } = spawnSync(process.execPath, [vitest, 'run', ...tests], { cwd: root, env, stdio: 'inherit' });
  const passed = status === 0;
  if (!passed) process.exitCode = 1;
  return `${nameOf(row)}: ${passed ? 'passed' : 'FAILED'}`;
});
console.log(`\n${results.join('\n')}`);
