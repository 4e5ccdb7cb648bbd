import { beforeAll, describe, expect, test } from 'vitest';
import { casesIn } from '../support/cases.js';
import { Project } from '../support/project.js';
import { expectVerdictsByTitle, NOT_REPLAYED, RUNNERS } from '../support/verdicts.js';

const cases = casesIn('keeping');

describe.each(RUNNERS)('%s', (runner) => {
  let run;
  beforeAll(async () => {
    run = await new Project(cases).run(runner);
  });

  test('fails what is unbounded or broken, and passes what is capped or expires', () => {
    expectVerdictsByTitle(run, 32);
    expect(run.output).not.toMatch(NOT_REPLAYED);
  });

  test.each([
    ['leaks a subscriber', /kept at +subscribe +shop\.cjs:3.*call the function that `subscribe` returned/s],
    ['leaks a cart', /call `destroy\(\)`/],
    ['leaks a receipt', /kept at .*shop\.cjs:20.*nothing removes from `receipts`/s],
    ['leaks on an error path', /in a finally block/],
    ['leaks past a limit of 500', /grew past its limit/],
    ['leaks though it sweeps', /mend its expiry/],
    ['leaks into its own list', /the test's own code keeps it/],
  ])('explains: %s', (title, pattern) => {
    expect(run.messages[title]).toMatch(pattern);
  });

  test('counts only the runs that leaked', () => {
    const [, grew, total] = run.messages['leaks in three runs of four'].match(/in (\d+) of (\d+) runs/).map(Number);
    expect(Math.abs(grew - 0.75 * total)).toBeLessThan(1);
  });

  test('warns of a double, and of nothing else', () => {
    const warned = [...run.output.matchAll(/leaktight warn: \S+ > (.*?): this/g)].map(([, title]) => title);
    expect(new Set(warned)).toEqual(new Set(['fills a double']));
    expect(run.output).toContain('it grows in a test double');
  });
});

test("one level lowers all that a test's own code keeps, and nothing else", async () => {
  const project = new Project({
    'shop.cjs': cases['shop.cjs'],
    'leaktight.config.json': '{ "levels": { "test-code": "warn" } }',
    'a.test.cjs': `const kept = [];
      test('keeps its own', () => { kept.push({}); });
      test('leaks a cart', () => { new (require('./shop.cjs').Cart)(); });`,
  });
  const run = await project.vitest();
  expectVerdictsByTitle(run, 2);
  expect(run.output).toContain('leaktight warn: a.test.cjs > keeps its own');
});

// As in TanStack Query, an entry sets its own timer when its last user leaves, and Testing Library makes that happen.
const expiringEntries = {
  'node_modules/queries/entry.js': `module.exports = class Entry {
    constructor(cache, key, options) { Object.assign(this, { cache, key, options, rows: [{}, {}] }); }
    leave() {
      const timer = setTimeout(() => this.options.isBroken || this.cache.remove(this), 300_000);
      if (this.options.unref) timer.unref();
    }
  };`,
  'node_modules/queries/index.js': `const Entry = require('./entry.js');
    module.exports = class Cache {
      all = [];
      byKey = {};
      constructor(options = {}) { this.options = options; }
      use(key) { this.all.push((this.byKey[key] = new Entry(this, key, this.options))); return this.byKey[key]; }
      remove(entry) { delete this.byKey[entry.key]; this.all = this.all.filter((one) => one !== entry); }
    };`,
  'node_modules/@testing-library/queries/index.js': `const mounted = [];
    afterEach(() => { for (const entry of mounted.splice(0)) entry.leave(); });
    exports.render = (entry) => void mounted.push(entry);`,
};

const usingCaches = (tests) => `const Cache = require('queries');
  const { render } = require('@testing-library/queries');
  let keys = 0;
  const uses = (title, cache) => test(title, () => render((cache ?? new Cache()).use('key' + keys++)));
  ${tests}`;

describe.each(RUNNERS)('%s, with entries whose timers a test tool sets off', (runner) => {
  const options = [runner === 'jest' ? ['--forceExit'] : [], { env: { LEAKTIGHT_TRACE: 'heap' } }];
  const projectWith = (tests) => new Project({ ...expiringEntries, 'a.test.cjs': usingCaches(tests) });

  test('those that expire cost no snapshot', async () => {
    const run = await projectWith(`uses('a cache of its own'); uses('a shared cache', new Cache());`).run(
      runner,
      ...options,
    );
    expectVerdictsByTitle(run, 2);
    expect(run.output).not.toMatch(/snapshot taken|heap not checked|leaktight warn/);
  });

  test('only those that never go are a leak', async () => {
    const tests = `uses('timers that hold nothing open', new Cache({ unref: true }));
      uses('leaks entries that their timers leave', new Cache({ isBroken: true }));`;
    expectVerdictsByTitle(await projectWith(tests).run(runner, ...options), 2);
  });
});
