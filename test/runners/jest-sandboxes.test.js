import { expect, test } from 'vitest';
import { jestBin, jestConfig, Project } from '../support/project.js';

const copies = (count, source) =>
  Object.fromEntries(Array.from({ length: count }, (_, index) => [`${index}.test.cjs`, source]));

/** Each way in a module of its own, which exports what undoes it. */
const WAYS = {
  'wrap.cjs': `const http = require('node:http');
    const { request, get } = http;
    http.request = (...given) => request(...given);
    http.get = (...given) => get(...given);
    module.exports = () => Object.assign(http, { request, get });`,
  'node_modules/tracer/index.js': `const { prototype } = require('node:net').Socket;
    const { setNoDelay } = prototype;
    prototype.setNoDelay = function (...given) { return setNoDelay.apply(this, given); };
    module.exports = () => { prototype.setNoDelay = setNoDelay; };`,
  'channel.cjs': `const channels = require('node:diagnostics_channel');
    function onRequest() {}
    channels.subscribe('orders.placed', onRequest);
    module.exports = () => channels.unsubscribe('orders.placed', onRequest);`,
  'listener.cjs': `const { globalAgent } = require('node:http');
    const onFree = () => {};
    globalAgent.on('free', onFree);
    module.exports = () => globalAgent.off('free', onFree);`,
  'hook.cjs': `const hook = require('node:async_hooks').createHook({ destroy() {} }).enable();
    module.exports = () => hook.disable();`,
  'timer.cjs': `const timer = setInterval(() => {}, 60_000).unref();
    module.exports = () => clearInterval(timer);`,
  // Neither of these keeps more than one sandbox.
  'harmless.cjs': `const os = require('node:os');
    os.latest = () => {};
    os.first ??= () => {};
    module.exports = () => {};`,
};

const loadAll = Object.keys(WAYS).map((name) => `require('./${name}')`);

function withWays(files, setUp) {
  return new Project({
    ...WAYS,
    ...copies(files, "test('is clean in itself', () => {});"),
    'set-up.cjs': setUp,
    'jest.config.cjs': jestConfig({ setupFilesAfterEnv: ['./set-up.cjs'] }),
  });
}

test('each thing that keeps finished files is named once, with its statement', async () => {
  const project = withWays(4, loadAll.join(';'));
  const { code, output } = await project.jest(['--runInBand']);
  expect(code, output).toBe(0);
  const named = [...output.matchAll(/\+ 1 sandbox (.*) \(for each test file\).*\n +\w+ at +(?:\S+ {2})?(\S+:\d+):/g)];
  expect(named.map(([, way, place]) => `${place} ${way}`).sort(), output).toEqual([
    'channel.cjs:3 the diagnostics channel orders.placed',
    'hook.cjs:1 an async hook',
    "listener.cjs:3 the 'free' listeners of globalAgent",
    'node_modules/tracer/index.js:3 net.Socket.prototype.setNoDelay',
    'timer.cjs:1 a timer',
    'wrap.cjs:3 http.request',
    'wrap.cjs:4 http.get',
  ]);
});

test('files that undo it all get no warning, and cost no snapshot', async () => {
  const project = withWays(4, `for (const undo of [${loadAll}]) afterAll(() => void undo());`);
  // A compiler thread keeps finished files for as long as its job takes, and that depends on the machine's load.
  const args = ['--no-concurrent-recompilation', jestBin, '--runInBand'];
  const { code, output } = await project.node(args, { env: { LEAKTIGHT_TRACE: 'heap' } });
  expect(code, output).toBe(0);
  expect(output).not.toMatch(/leaktight warn|snapshot taken/);
});

test('in workers it is reported once, with its size and at its own level, and can be accepted', async () => {
  const project = new Project({
    'leaktight.config.json': JSON.stringify({ levels: { sandbox: 'error' } }),
    ...copies(
      6,
      `const http = require('node:http');
      const table = new Array(1_250_000).fill(0.5);
      const { request } = http;
      http.request = (...given) => table && request(...given);
      test('is clean in itself', () => {});`,
    ),
  });
  const { code, json, output } = await project.jest(['--maxWorkers=2']);
  expect([code, json.numFailedTestSuites], output).toEqual([1, 1]);
  const { stdout } = await project.cli(['report']);
  expect(stdout).toMatch(/sandbox http\.request .* 1\d(\.\d)? MB[\s\S]*\d\.test\.cjs:4:/);
  await project.cli(['accept']);
  const again = await project.jest(['--runInBand', '[3-5].test']);
  expect(again.code, again.output).toBe(0);
  expect((await project.cli(['report'])).stdout).toMatch(/accepted/);
});
