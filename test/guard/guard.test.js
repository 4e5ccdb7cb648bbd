import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, onTestFinished, test } from 'vitest';
import { bundleOne } from '../../scripts/bundle.mjs';
import { jestConfig, nodePath, Project } from '../support/project.js';
import { reasonsIn } from '../support/reasons.js';
import { expectVerdictsByTitle, NOT_REPLAYED, RUNNERS } from '../support/verdicts.js';

const require = createRequire(import.meta.url);
const casesFolder = fileURLToPath(new URL('../cases/guard/', import.meta.url));
const { stateOf } = require('../cases/guard/folder-state.cjs');
const fileFunctions = require('../cases/guard/file-functions.cjs');
const steps = require('../cases/guard/steps.cjs');

const POOLS = [
  ...['forks', 'threads', 'vmForks', 'vmThreads'].map((pool) => ['vitest', pool, [`--pool=${pool}`]]),
  ['jest', 'one process', ['--runInBand']],
  // Jest starts a worker for a single file only if it has to watch its memory.
  ['jest', 'a worker', ['--workerIdleMemoryLimit=4GB']],
  ['jest', 'a thread', ['--workerIdleMemoryLimit=4GB', '--workerThreads']],
];

function newFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'guard-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** A project with the cases' helpers and these of their tests, a folder to act on, and a temp folder of its own. */
function setUp(tests, files = {}) {
  const names = readdirSync(casesFolder).filter((name) => !name.includes('.test.') || tests.includes(name));
  const copies = Object.fromEntries(names.map((name) => [name, readFileSync(join(casesFolder, name))]));
  const env = { WORLD: newFolder(), TMPDIR: newFolder() };
  return { project: new Project({ ...copies, ...files }), env, world: env.WORLD };
}

/** By title, the reason and the detail of each test that was not replayed. */
function reasonTexts(project) {
  const entries = Object.entries(reasonsIn(project));
  return Object.fromEntries(entries.map(([title, { reason, detail }]) => [title, `${reason} (${detail})`]));
}

async function startStandIns() {
  const child = spawn(nodePath, [join(casesFolder, 'stand-ins.cjs'), join(newFolder(), 'pipe')]);
  onTestFinished(() => child.kill());
  const [addresses] = await once(child.stdout.setEncoding('utf8'), 'data');
  let heard = '';
  child.stdout.on('data', (text) => {
    heard += text;
  });
  const stop = async () => {
    child.stdin.end();
    await once(child, 'close');
    return heard.split(/\s+/);
  };
  return { addresses, stop };
}

test.each(POOLS)(
  '%s, %s: each kind of step has its effect in a real run, and none in a replay',
  async (runner, _, args) => {
    const { project, env, world } = setUp(['steps.test.cjs']);
    const standIns = await startStandIns();
    const NODE_OPTIONS = `--require ${JSON.stringify(project.path('early.cjs'))}`;
    const run = await project.run(runner, args, { env: { ...env, NODE_OPTIONS, STAND_INS: standIns.addresses } });
    const heard = await standIns.stop();
    expect(run.code, run.output).toBe(0);
    expect(run.output).not.toContain('leaktight failed');

    const before = JSON.parse(readFileSync(join(world, 'before.json'), 'utf8'));
    const reasons = reasonTexts(project);
    expect(Object.keys(before).length).toBeGreaterThan(200);
    for (const [title, state] of Object.entries(before)) {
      const [, name, when] = /(.*)-(\w+)$/.exec(title);
      const effects = heard.filter((word) => word === title).length + Number(stateOf(join(world, title)) !== state);
      // A look-up leaves no mark here. `before-teardown.test.cjs` tests that it gets no answer.
      expect.soft(effects, title).toBe(when === 'real' && !name.startsWith('lookup') ? 1 : 0);
      expect
        .soft(reasons[title] ?? 'checked', title)
        .toMatch(when === 'real' ? /^it reaches outside/ : /^its replay was kept from/);
      if (steps[name]) expect.soft(reasons[title] ?? 'checked', title).toMatch(steps[name].says);
    }
    expect(reasons['saved-sync-replay']).toMatch(/writing .*saved-sync-replay\/new, at steps\.cjs:\d+\)$/);
    expect(reasons['tcp-real']).toMatch(/, at steps\.cjs:\d+\)$/);
  },
);

/** Any addon will do. Under another name it is one that leaktight does not know. */
function copyAddonTo(path) {
  const folder = fileURLToPath(new URL('../../node_modules/@rollup', import.meta.url));
  const addons = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.node'));
  const addon = addons.find((name) => !name.includes('musl')) ?? addons[0];
  copyFileSync(join(folder, addon), path);
}

const OTHER_FILES = {
  'leaktight.config.json': '{ "allowReplay": ["listed.*"] }',
  'listed.test.cjs': `test('checked: is listed in the config', () => require('fs').appendFileSync(process.env.WORLD + '/allowed-file', '.'));`,
  'addon.test.cjs': `const addon = require('./hash.node');
    test('reaches: calls an addon', () => { expect(addon.xxhashBase16(new Uint8Array(1))).toHaveLength(32); });
    test('checked: only sits beside an addon', () => {});`,
  'node_modules/synckit/index.js': `const { Worker } = require('node:worker_threads');
    module.exports = new Worker('setInterval(() => {}, 1000)', { eval: true, workerData: new SharedArrayBuffer(4) });
    module.exports.unref();`,
  'known-thread.test.cjs': `const worker = require('synckit');
    test('reaches: posts to a known thread', () => worker.postMessage(''));
    test('checked: only sits beside a known thread', () => {});`,
  'shared-memory.test.cjs': `const { Worker } = require('node:worker_threads');
    const worker = new Worker('setInterval(() => {}, 1000)', { eval: true, workerData: { jobs: new SharedArrayBuffer(4) } });
    worker.unref();
    test('may reach: can hand a thread work unseen', () => {});`,
};

const REASONS = {
  reaches: /^it(s \w+All hook)? reaches outside/,
  stopped: /was kept from/,
  either: /^checked$|was kept from/,
  'may reach': /^it may reach/,
};

describe.each(RUNNERS)('%s', (runner) => {
  test('a refusal costs only the tests that need what was refused', async () => {
    const { project, env, world } = setUp(['inside.test.cjs', 'before-teardown.test.cjs'], OTHER_FILES);
    // With a transform, Jest writes its cache in the middle of a replay.
    project.write({ 'jest.config.cjs': jestConfig({ transform: { 'late\\.cjs$': 'babel-jest' } }) });
    copyAddonTo(project.path('hash.node'));
    const run = await project.run(runner, ['--maxWorkers=1'], { env });
    expectVerdictsByTitle(run, 34);
    expect(
      run.json.testResults.filter(({ status }) => status === 'failed'),
      run.output,
    ).toHaveLength(1);
    expect(run.output).toContain('call allowReplay(reason)');

    const reasons = reasonTexts(project);
    for (const { title } of run.tests.filter(({ title }) => !title.startsWith('leaks'))) {
      expect.soft(reasons[title] ?? 'checked', title).toMatch(REASONS[title.split(':')[0]] ?? /^checked$/);
    }
    const writes = Object.fromEntries(readdirSync(world).map((name) => [name, readFileSync(join(world, name)).length]));
    const repeated = ['allowed-file', 'allowed-hook', 'allowed-suite', 'allowed-test', 'callback'];
    const single = 'after-replays before-teardown in-afterAll in-beforeAll in-open-suite in-test'.split(' ');
    expect(writes).toEqual({
      ...Object.fromEntries(repeated.map((name) => [name, expect.toSatisfy((count) => count > 1)])),
      ...Object.fromEntries(single.map((name) => [`once-${name}`, 1])),
    });
    expect(readdirSync(env.TMPDIR).filter((name) => /^(real-|replay-|fixed|own)/.test(name))).toEqual([
      expect.stringMatching(/^real-/),
    ]);
  });
});

test.each(['hash', 'compression', 'webCrypto', 'reads', 'pause'])(
  'work that a replay left behind stays inside: %s',
  async (WORK) => {
    const config = { 'jest.config.cjs': jestConfig({ globalTeardown: './lingering.cjs' }) };
    const { project, env, world } = setUp(['left-behind.test.cjs'], config);
    const run = await project.jest([], { env: { ...env, WORK } });
    expectVerdictsByTitle(run, 2);
    expect(readdirSync(world)).toEqual([]);
  },
);

// The timers are unref'd, so none fires in a plain run, and too short to be leaks.
const lateWrites = {
  'later.cjs': `const fs = require('node:fs');
    const write = (name) => fs.writeFileSync(process.env.WORLD + '/' + name, '');
    const steps = {
      sync: write,
      promised: (name) => fs.promises.readFile(__filename).then(() => write(name)),
      soon: (name) => setTimeout(write, 20, name),
      later: (name) => setTimeout(write, 2000, name).unref(),
    };
    exports.names = Object.keys(steps);
    exports.schedule = (name) => void setTimeout(steps[name], 4000, name).unref();`,
};

test.each(RUNNERS)('%s: a timer that is fired before its time stays inside', async (runner) => {
  const tests = `const { names, schedule } = require('./later.cjs');
    for (const name of names) test(name, () => schedule(name));`;
  const { project, env, world } = setUp([], { ...lateWrites, 'a.test.cjs': tests });
  const run = await project.run(runner, [], { env });
  expectVerdictsByTitle(run, 4);
  expect(reasonTexts(project).sync).toMatch(/^its replay was kept from .*later\.cjs:\d+\)$/);
  expect(readdirSync(world)).toEqual([]);
});

test('where the guard cannot be installed, nothing is replayed and one message says why', async () => {
  const counting = `let runs = 0; test('writes', () => { if (++runs > 1) require('fs').writeFileSync(process.env.WORLD + '/again', ''); });`;
  const { project, env, world } = setUp([], {
    'a.test.cjs': counting,
    'b.test.cjs': counting,
    'locked.cjs': "Object.freeze(process.binding('spawn_sync'));",
  });
  const NODE_OPTIONS = `--require ${JSON.stringify(project.path('locked.cjs'))}`;
  const run = await project.jest(['--runInBand'], { env: { ...env, NODE_OPTIONS } });
  expect(run.code, run.output).toBe(0);
  expect(run.output.match(/no test is run again.*spawn cannot be intercepted/g)).toHaveLength(1);
  expect(run.output).not.toMatch(NOT_REPLAYED);
  expect(readdirSync(world)).toEqual([]);
});

test('every function of node:fs, and of the binding beneath it, is classified', async () => {
  const project = new Project({
    'list.cjs': `const fs = require('node:fs');
      const functionsOf = (holder) => Object.getOwnPropertyNames(holder).filter((name) => name !== 'fd' && typeof holder[name] === 'function');
      fs.promises.open(__filename).then(async (handle) => {
        const names = [fs, fs.promises, Object.getPrototypeOf(handle)].flatMap(functionsOf);
        await handle.close();
        console.log(JSON.stringify({ names, unknown: require('./binding.cjs').unknownFileFunctions() }));
      });`,
  });
  const source = fileURLToPath(new URL('../../packages/guard/src/files/file-binding.ts', import.meta.url));
  await bundleOne(source, project.path('binding.cjs'));
  const { names, unknown } = JSON.parse((await project.node(['list.cjs'])).stdout);
  const classified = Object.values(fileFunctions).flatMap((group) =>
    Array.isArray(group) ? group : Object.keys(group),
  );
  expect(names).toContain('writeFileSync');
  expect(names.filter((name) => !classified.includes(name.replace(/Sync$/, '')))).toEqual([]);
  expect(unknown).toEqual([]);
});
