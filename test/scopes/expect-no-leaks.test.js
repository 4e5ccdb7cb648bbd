import { beforeAll, describe, expect, test } from 'vitest';
import { Project } from '../support/project.js';
import { RUNNERS } from '../support/verdicts.js';

const cases = `
const { expectNoLeaks } = require('leaktight');
const objects = [], readings = [], handlers = [], ring = [];
const handler = () => {};
let calls = 0;
const check = (title, callback) => test(title, () => expectNoLeaks(callback), 200000);
check('objects', () => { objects.push({}); });
check('numbers', () => { readings.push(readings.length); });
check('the same function', () => { handlers.push(handler); });
check('a timer', () => { setInterval(handler, 60000).unref(); });
check('capped numbers', () => { if (ring.push(1) > 500) ring.shift(); });
check('locals', async () => { await null; return new Array(100).fill({}); });
check('not repeatable', () => { if (++calls === 3) throw new Error('third call'); });
`;

describe.each(RUNNERS)('under %s', (runner) => {
  let run;
  beforeAll(async () => {
    run = await new Project({ 'a.test.cjs': cases }).run(runner);
  });

  test.each([
    ['objects', /objects: Array/],
    ['numbers', /1 number.*readings: Array +← grows by 1 a run/s],
    ['the same function', /handlers: Array/],
    ['a timer', /setInterval/],
    ['not repeatable', /was not checked.*third call/],
  ])('rejects: %s', (title, pattern) => {
    expect(run.messages[title]).toMatch(pattern);
  });

  test('passes what does not grow', () => {
    expect(run.statuses).toMatchObject({ 'capped numbers': 'passed', locals: 'passed' });
  });
});

test('works with no runner, and takes turns when calls overlap', async () => {
  const { stdout, output } = await new Project({
    'main.mjs': `
      import { expectNoLeaks } from 'leaktight';
      const kept = [];
      const results = await Promise.allSettled([
        expectNoLeaks(() => kept.push({})), expectNoLeaks(() => ({})), expectNoLeaks('no function'),
      ]);
      console.log(results.map(({ reason }) => reason?.name ?? 'clean').join());`,
  }).node(['main.mjs']);
  expect(stdout, output).toBe('LeakError,clean,TypeError\n');
});
