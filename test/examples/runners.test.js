import { expect, test } from 'vitest';
import { example } from '../support/example.js';
import { expectVerdictsByTitle } from '../support/verdicts.js';

test('examples/vitest', async () => {
  const run = await example('vitest').vitest();
  expectVerdictsByTitle(run, 2);
  expect(run.tests[0].message).toMatch(/\+ 1 Order.*kept at +placeOrder +orders\.js:17.*inFlight: Set/s);
  expect(run.stderr).toContain('leaktight: 2 of 2 tests checked, 1 leak\n');
});

test('examples/jest', async () => {
  const run = await example('jest').jest();
  expectVerdictsByTitle(run, 2);
  expect(run.tests[0].message).toMatch(/setInterval, 60 s, unref'd.*new MemoryStore +store\.cjs:5:/s);
  expect(run.stderr).toContain('leaktight: 2 of 2 tests checked, 1 leak\n');
});
