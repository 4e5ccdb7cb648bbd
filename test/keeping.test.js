import { readdirSync, readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { Project } from './support/project.js';
import { expectVerdictsByTitle, RUNNERS } from './support/verdicts.js';

const folder = new URL('cases/keeping/', import.meta.url);
const cases = Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(new URL(name, folder))]));

describe.each(RUNNERS)('%s', (runner) => {
  let run;
  beforeAll(async () => {
    run = await new Project(cases).run(runner);
  });

  test('fails what is unbounded or broken, and passes what is capped or expires', () => {
    expectVerdictsByTitle(run, 32);
    expect(run.output).not.toContain('heap not checked');
  });

  test.each([
    ['leaks a subscriber', /kept at +subscribe +shop\.cjs:3.*call the function that `subscribe` returned/s],
    ['leaks a cart', /call `destroy\(\)`/],
    ['leaks a receipt', /kept at .*shop\.cjs:20.*nothing removes from `receipts`/s],
    ['leaks on an error path', /in a finally block/],
    ['leaks past a limit of 100000', /grew past its limit/],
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
    expect(new Set(warned)).toEqual(new Set(['fills a double', 'leaks a chain beside a double']));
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
