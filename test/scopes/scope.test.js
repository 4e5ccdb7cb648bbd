import { createRequire } from 'node:module';
import { transformSync } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { Project } from '../support/project.js';

const require = createRequire(import.meta.url);

const compilers = {
  esbuild: (code) => transformSync(code, { target: 'node20' }).code,
  typescript: (code) => require('typescript').transpile(code, { target: 9 }),
  babel: (code) =>
    require('@babel/core').transformSync(code, { presets: [['@babel/preset-env', { targets: { node: '20' } }]] }).code,
};

const PRELUDE = `
  const { allowLeaks, checkpoint, diff, leakChecker, LeakChecker } = require('leaktight');
  const print = (value) => require('node:fs').writeFileSync('out.json', JSON.stringify(value));
  const thrownBy = async (block) => { try { await block(); } catch (error) { return error; } };
  const brief = (findings = []) => findings.map(({ kind, level, count, path }) =>
    [level, count, kind, path?.links[0]?.name].filter(Boolean).join(' ')).sort();`;

/** Runs a plain Node script with no adapter. `out` is what it gave to `print`. */
async function script(body, { files, env, compiler = 'esbuild' } = {}) {
  const project = new Project({ 'main.cjs': compilers[compiler](`${PRELUDE}\n${body}`), ...files });
  const result = await project.node(['main.cjs'], { env });
  expect(result.code, result.output).toBe(0);
  return { ...result, project, out: JSON.parse(project.read('out.json')) };
}

test('each kind of holder that grew is an error, and a filled slot is a warning', async () => {
  const { out, stderr } = await script(`
    const list = [], byId = new Map(), names = new Set(), numbers = [], known = new Set(), old = {};
    const table = Object.create(null), never = new Promise(() => {});
    let head = { next: { next: null } }, slot;
    thrownBy(async () => {
      await using checker = leakChecker();
      list.push({ id: 1 });
      byId.set('a', Buffer.alloc(100_000));
      names.add('user-' + process.pid);
      numbers.push(1);
      known.add(old);
      table['key' + process.pid] = {};
      head = { next: head };
      await Promise.race([never, 1]);
      performance.mark('poll');
      slot = { once: true };
      setInterval(() => {}, 60_000).unref();
    }).then((error) => print({ name: error.name, found: brief(error.findings), bytes: error.findings.find(({ className }) => className === 'Buffer').bytes }));`);
  expect(out.name).toBe('LeakError');
  const holders = ['byId', 'head', 'known', 'list', 'markEntryBuffer', 'names', 'never', 'numbers', 'table'];
  expect(out.found).toEqual([...holders.map((name) => `error 1 heap ${name}`), 'error 1 timer']);
  expect(out.bytes).toBeGreaterThan(100_000);
  expect(stderr).toMatch(/leaktight warn: main\.cjs[\s\S]*slot: Object/);
});

test('locals, replaced entries, later declarations and first uses are silent', async () => {
  const { out, stderr } = await script(
    `
    require('./plugins.cjs');
    const byKey = new Map([['k', {}]]), ring = [{}, {}], weak = new WeakMap(), list = [];
    function synchronous() {
      const seen = [], record = (value) => seen.push(value), inRegister = [];
      using checker = leakChecker();
      const circular = checker.watch({ self: () => circular });
      console.log(circular);
      record({});
      inRegister.push({});
      byKey.set('k', { fresh: true });
      ring.push({});
      ring.shift();
      weak.set({}, {});
      list.push({});
      const timer = setInterval(() => {}, 1000);
      using later = { [Symbol.dispose]() { list.pop(); clearInterval(timer); } };
      require('./plugin.cjs');
    }
    async function suspended() {
      const seen = [], record = (value) => seen.push(value);
      list.push(record);
      await using checker = leakChecker();
      const server = require('node:http').createServer((_, reply) => reply.end('ok'));
      await new Promise((done) => server.listen(0, '127.0.0.1', done));
      record(checker.watch([await (await fetch('http://127.0.0.1:' + server.address().port)).text()]));
      record(await import('./lazy.mjs'), new Intl.NumberFormat('de').format(1), require('node:zlib').gzipSync('a'));
      server.closeAllConnections();
      server.close();
    }
    synchronous();
    suspended().then(() => print('clean'));`,
    {
      files: {
        'plugins.cjs': 'const plugins = []; exports.add = (plugin) => plugins.push(plugin);',
        'plugin.cjs': "require('./plugins.cjs').add({ name: 'a' });",
        'lazy.mjs': 'export const rows = [{}];',
      },
    },
  );
  expect([out, stderr]).toEqual(['clean', '']);
});

test('nested scopes blame each leak once, and check() leaves the scope open', async () => {
  const { out } = await script(`
    const list = [];
    function leak() { list.push({}); setInterval(() => {}, 60_000).unref(); }
    const outer = new LeakChecker();
    const inner = leakChecker();
    const results = {};
    (async () => {
      for (const _ of [1, 2]) leak();
      results.inner = brief((await thrownBy(() => inner.dispose())).findings);
      list.push({});
      results.checked = brief(outer.check());
      results.outer = brief((await thrownBy(() => outer.dispose())).findings);
      print(results);
    })();`);
  expect(out).toEqual({
    inner: ['error 2 heap list', 'error 2 timer'],
    checked: ['error 1 heap list'],
    outer: ['error 1 heap list'],
  });
});

test("a module's own code is checked too, and keepSnapshots keeps the evidence", async () => {
  const { out, project } = await script(`
    const onlyInARegister = [];
    const checker = leakChecker({ keepSnapshots: true });
    onlyInARegister.push({ id: 1 });
    try { checker.dispose(); } catch (error) { print(error.findings); }`);
  expect(out).toMatchObject([{ kind: 'heap', preview: '{ id: 1 }' }]);
  expect(project.read(out[0].snapshotFile)).toMatch(/^\{"snapshot"/);
});

test('a watched object that is held is an assert with its holder, also when disposal is synchronous', async () => {
  const { out } = await script(`
    const registry = { current: undefined };
    class Session {}
    thrownBy(() => {
      using checker = leakChecker({ heap: 'off' });
      registry.current = checker.watch(new Session(), 'session');
      checker.watch(new Session(), 'dropped');
    }).then((error) => print(error.findings));`);
  expect(out).toMatchObject([
    {
      level: 'assert',
      className: 'Session',
      name: 'session',
      path: { root: 'main.cjs', links: [{ name: 'registry.current' }] },
    },
  ]);
});

describe.each(Object.keys(compilers))('compiled by %s', (compiler) => {
  test("a block's own error stays, and one that it caught hides no leak", async () => {
    const { out } = await script(
      `
      const leak = () => setInterval(() => {}, 60_000).unref();
      (async () => {
        const own = await thrownBy(() => { using checker = leakChecker({ heap: 'off' }); leak(); throw new Error('own'); });
        const caught = await thrownBy(async () => {
          await using checker = leakChecker({ heap: 'off' });
          try { leak(); throw new Error('handled'); } catch (error) { await error; }
        });
        print([own.message, caught.name]);
      })();`,
      { compiler },
    );
    expect(out).toEqual(['own', 'LeakError']);
  });
});

test('options, allowances and overlap excuse a leak, and bad input is refused', async () => {
  const { out, stderr } = await script(`
    const leak = () => setInterval(() => {}, 60_000).unref();
    const off = { heap: 'off' };
    const blocks = {
      ignored() { using checker = leakChecker({ ...off, ignore: [{ kind: 'timer', reason: 'known' }] }); leak(); },
      allowed() { using checker = leakChecker(off); allowLeaks('known'); leak(); },
      discarded() { using checker = leakChecker(off); leak(); checker.discard(); },
      overlapped() { const first = leakChecker(off), second = leakChecker(off); leak(); first.dispose(); second.dispose(); },
      tooLarge() { using checker = leakChecker({ maxSnapshotMb: 1 }); },
      option: () => leakChecker({ heep: 'off' }),
      primitive() { using checker = leakChecker(off); checker.watch('text'); },
      late() { const checker = leakChecker(off); checker.dispose(); checker.dispose(); checker.check(); },
      engine: () => leakChecker({ engine: 'memwatch' }),
      states: () => diff({}, {}),
    };
    (async () => {
      const messages = {};
      for (const [name, block] of Object.entries(blocks)) messages[name] = (await thrownBy(block))?.message;
      print(messages);
    })();`);
  expect(out).toEqual({
    option: expect.stringMatching(/heep.*heap/),
    primitive: 'watch() needs an object or a function, not string',
    late: expect.stringContaining('already disposed'),
    engine: expect.stringContaining('npm install --save-dev @airbnb/node-memwatch'),
    states: expect.stringContaining('two states'),
  });
  expect(stderr).toContain('another scope ran at the same time');
  expect(stderr).toContain('too large to snapshot');
});

test('a body that allocates heavily ends exact sampling, and its leak is still found', async () => {
  const { out, stderr } = await script(`
    const list = [];
    let last;
    thrownBy(() => {
      using checker = leakChecker();
      for (let index = 0; index < 25_000_000; index++) last = { index, again: index };
      last = undefined;
      list.push(new Array(77).fill(0));
    }).then((error) => print(brief(error.findings)));`);
  expect([out, stderr]).toEqual([['error 1 heap list'], '']);
});

test('a scope in which nothing is allocated takes no snapshot', async () => {
  const { stderr } = await script(
    `const list = [];
    function scope(name, body) {
      require('node:fs').writeSync(2, '#' + name);
      try { using checker = leakChecker(); body(); } catch {}
    }
    const clean = () => 1 + 1;
    for (const name of ['first', 'clean', 'clean']) scope(name, clean);
    scope('leaky', () => list.push({}));
    print('done');`,
    { env: { LEAKTIGHT_TRACE: 'heap' } },
  );
  const scopes = stderr.split('#');
  expect(scopes).toContain('clean');
  expect(scopes.at(-1)).toContain('snapshot taken');
});

test("a library's work stack that grows on first use is only a warning, and its emptied slots are nothing", async () => {
  const files = {
    'node_modules/stack/index.js': `
      const slots = [], served = [], idle = {};
      exports.use = () => { slots[slots.length] = idle; served[served.push({}) - 1] = null; };`,
  };
  const { out } = await script(
    `const { use } = require('stack');
    function block() { const checker = leakChecker(); use(); print(brief(checker.check())); checker.discard(); }
    block();`,
    { files },
  );
  expect(out).toEqual(['warn 1 heap slots']);
});

test('diff gives counts, bytes, holders and resources', async () => {
  const { out } = await script(`
    class Order { constructor(id) { this.id = id; } }
    class Draft {}
    const orders = [], drafts = [];
    (() => drafts.push(new Draft(), new Draft()))();
    const before = checkpoint();
    (() => {
      for (let id = 0; id < 100; id++) orders.push(new Order(id));
      drafts.length = 0;
      setInterval(() => {}, 60_000).unref();
    })();
    const after = checkpoint();
    const change = diff(before, after);
    thrownBy(() => diff(after, before)).then((error) =>
      print({ ...change, text: String(change), open: after.resources, reversed: error.message }));`);
  expect(out.born).toContainEqual({ className: 'Order', count: 100, bytes: expect.any(Number) });
  expect(out.freed).toContainEqual({ className: 'Draft', count: 2, bytes: expect.any(Number) });
  expect(out.growth).toMatchObject([{ className: 'Order', count: 100, path: { links: [{ name: 'orders' }] } }]);
  expect(out.resources).toMatchObject([{ kind: 'timer', count: 1 }]);
  expect(out.open).toEqual({ timer: 1 });
  // The first state's own megabytes are left out.
  expect(Math.abs(out.bytes)).toBeLessThan(500_000);
  expect(out.text).toMatch(/\+ 100 Order[\s\S]*main\.cjs > orders[\s\S]*\+ 1 Timeout/);
  expect(out.reversed).toContain('earlier state first');
});
