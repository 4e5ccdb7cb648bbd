import { expect, test } from 'vitest';
import { example } from '../support/example.js';
import { expectVerdictsByTitle } from '../support/verdicts.js';

test('examples/react', async () => {
  const run = await example('react').vitest();
  expectVerdictsByTitle(run, 2);
  expect(run.tests[0].message).toMatch(/Badge\.tsx:[78].*listeners/s);
});
