/*
 * Ordinary pieces of test files, none of which leaks. Each becomes a describe block, in which `ID` is its own name,
 * `out` the path of its own file, and `PORT` that of a server in another process.
 *
 * `why` is the reason that its test is not replayed for. Without one, the test must be replayed.
 */

const ONLY_IN_REPLAYS = 'let runs = 0; const isReplay = () => ++runs > 1;';
const REFUSED = /^its replay was kept from/;
const STAYS_OPEN = "require('leaktight').allowLeaks('it is open for the whole run', { kind: ['fd', 'socket'] });";

/** Each retries without a pause, and is refused only in a replay. */
const retrying = (attempt) => ({
  why: REFUSED,
  code: `${ONLY_IN_REPLAYS}
    test(ID, async () => { if (isReplay()) for (;;) try { ${attempt}; break; } catch {} });`,
});

const ending = (why, end) => ({
  why,
  code: `${ONLY_IN_REPLAYS}
    const { exit, reallyExit, abort, kill } = process;
    test(ID, () => { if (isReplay()) ${end}; });`,
});

export const INGREDIENTS = {
  arithmetic: { code: 'test(ID, () => expect(1 + 1).toBe(2));' },
  tempFolder: {
    code: `let folder;
      beforeAll(() => { folder = fs.mkdtempSync(join(tmpdir(), 'harm-')); });
      afterAll(() => fs.rmSync(folder, { recursive: true }));
      test(ID, () => fs.writeFileSync(join(folder, 'file'), 'text'));`,
  },
  removedHandler: {
    code: `const stop = () => {};
      beforeAll(() => { process.on('SIGTERM', stop); });
      afterAll(() => { process.off('SIGTERM', stop); });
      test(ID, () => {});`,
  },
  closedStream: {
    code: `fs.closeSync(fs.openSync(out, 'w'));
      test(ID, () => {});`,
  },

  write: {
    why: /^it reaches outside the process by changing files$/,
    code: "test(ID, () => fs.appendFileSync(out, '.'));",
  },
  request: {
    why: /^it reaches outside the process by connecting to 127\.0\.0\.1$/,
    code: "test(ID, () => once(net.connect(PORT, '127.0.0.1').end(ID).resume(), 'close'));",
  },
  flushInAfterAll: {
    why: /^its afterAll hook reaches outside/,
    code: `let count = 0;
      afterAll(() => { for (;;) try { return fs.appendFileSync(out, String(count)); } catch {} });
      test(ID, () => { count++; });`,
  },
  // Whether a worker ends by itself or by a signal is a race, so these two write only what a plain run never would.
  flushAtSignal: {
    // Jest never calls a test's handlers.
    why: { vitest: /^a handler for the end of the process/ },
    code: `let count = 0;
      process.once('SIGTERM', () => { if (count > 1) fs.appendFileSync(out, '.'); process.kill(process.pid, 'SIGTERM'); });
      test(ID, () => { count++; });`,
  },
  flushAtExit: {
    why: { vitest: /^a handler for the end of the process/ },
    code: `let count = 0;
      for (const event of ['exit', 'beforeExit']) process.once(event, () => count > 1 && fs.appendFileSync(out, '.'));
      test(ID, () => { count++; });`,
  },
  workerFixture: {
    only: 'vitest',
    atTop: true,
    why: /^the teardown of a worker fixture/,
    code: `const withTally = test.extend({
        tally: [async ({}, use) => { const tally = { count: 0 }; await use(tally); fs.appendFileSync(out, String(tally.count)); }, { scope: 'worker' }],
      });
      withTally(ID, ({ tally }) => { tally.count++; });`,
  },
  environment: {
    only: 'jest',
    why: /^the teardown of its custom environment/,
    header: '/** @jest-environment ./tally-environment.cjs */',
    code: 'test(ID, () => { globalThis.tally[out] = (globalThis.tally[out] ?? 0) + 1; });',
  },
  logStream: {
    header: STAYS_OPEN,
    // It opens a tick later, which may be during the hook.
    why: /outlives the tests|beforeAll hook reaches/,
    code: `const log = fs.createWriteStream(out);
      beforeAll(() => log.pending && once(log, 'ready'));
      log.cork();
      test(ID, () => { log.write('line'); });`,
  },
  client: {
    header: STAYS_OPEN,
    // It connects a tick later, which may be during the test.
    why: /outlives the tests|by connecting/,
    code: `const client = net.connect(PORT, '127.0.0.1');
      test(ID, async () => { if (client.connecting) await once(client, 'connect'); });`,
  },
  streamBeforeTeardown: {
    why: /outlives the tests|it reaches outside/,
    header: "require('leaktight').configure({ replayAt: 'before-teardown' });",
    atTop: true,
    code: `const log = fs.createWriteStream(out);
      afterAll(() => once(log.end('bye'), 'close'));
      test(ID, () => { log.write('line'); });`,
  },
  sharedModule: {
    code: `const shared = require('./shared.cjs');
      const earlier = shared.count;
      fs.appendFileSync(out, String(earlier));
      test(ID, () => { shared.count++; });`,
  },

  retriesWrite: retrying("fs.appendFileSync(out, '.')"),
  retriesPromise: retrying("await fs.promises.appendFile(out, '.')"),
  retriesCommand: retrying("require('node:child_process').execFileSync('touch', [out])"),
  retriesSpawn: retrying("await once(require('node:child_process').spawn('touch', [out]), 'exit')"),
  retriesConnect: retrying("await once(net.connect(PORT, '127.0.0.1').end(ID), 'connect')"),
  savedExit: ending(/process\.exit/, 'exit(1)'),
  reallyExit: ending(REFUSED, 'reallyExit(1)'),
  abort: ending(REFUSED, 'abort()'),
  killsItself: ending(REFUSED, "kill(process.pid, 'SIGKILL')"),
  stuckHook: {
    why: /waits for something that does not come|Hook timed out/,
    code: `${ONLY_IN_REPLAYS}
      beforeEach(() => (isReplay() ? new Promise(() => {}) : undefined));
      test(ID, () => {});`,
  },
  polls: {
    why: /waits far longer than its real run took/,
    code: `${ONLY_IN_REPLAYS}
      test(ID, () => (isReplay() ? new Promise((_, reject) => setTimeout(reject, 4000, new Error('gave up'))) : undefined));`,
  },
};

export const SUPPORT = {
  'shared.cjs': 'exports.count = 0;',
  'tally-environment.cjs': `const { TestEnvironment } = require('jest-environment-node');
    class Tally extends TestEnvironment {
      async setup() { await super.setup(); this.global.tally = {}; }
      async teardown() {
        for (const [path, count] of Object.entries(this.global.tally)) require('node:fs').appendFileSync(path, String(count));
        await super.teardown();
      }
    }
    module.exports = process.env.PLAIN ? Tally : require('leaktight/jest').withLeakCheck(Tally);`,
};

/** A test file of these ingredients. The test of each is called `FILE-INGREDIENT`. */
export function testFile(file, names) {
  const blocks = names.map((name) => {
    const { code, atTop } = INGREDIENTS[name];
    const body = `{ const ID = '${file}-${name}', out = join(process.env.WORLD, ID);\n${code}\n}`;
    return atTop ? body : `describe('${name}', () => ${body});`;
  });
  // Jest reads a docblock only at the very top.
  const headers = names.flatMap((name) => INGREDIENTS[name].header ?? []).sort();
  return `${headers.join('\n')}
    const fs = require('node:fs'), net = require('node:net'), { once } = require('node:events');
    const { tmpdir } = require('node:os'), { join } = require('node:path'), PORT = Number(process.env.PORT);
    ${blocks.join('\n')}`;
}
