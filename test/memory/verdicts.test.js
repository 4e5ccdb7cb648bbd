import { describe, expect, test } from 'vitest';
import { casesIn, holdersIn, reportOf } from '../support/cases.js';
import { Project } from '../support/project.js';
import { expectVerdictsByTitle, RUNNERS } from '../support/verdicts.js';

describe.each(RUNNERS)('%s', (runner) => {
  test('missing evidence is no verdict, and one statement has one id', async () => {
    const project = new Project(casesIn('verdicts'));
    const run = await project.run(runner);
    expectVerdictsByTitle(run, 14);
    expect((await reportOf(project)).leaks.map(({ seenIn }) => seenIn.length).sort()).toEqual([1, 1, 2]);
  });
});

test('in a shared worker no test fails, and the limit that could not be tried is named', async () => {
  const project = new Project(casesIn('verdicts'));
  const run = await project.vitest(['--no-isolate', '--maxWorkers=1']);
  expect(run.code, run.output).toBe(0);
  expect(holdersIn((await reportOf(project)).undecided)).toContain('cache: undecided');
});

test('expectNoLeaks reaches a limit by running', async () => {
  const project = new Project({
    ...casesIn('verdicts'),
    'main.cjs': `const { expectNoLeaks } = require('leaktight');
      const { record, put } = require('./lib/stores.cjs');
      const outcomeOf = (callback) => expectNoLeaks(callback).then(() => 'clean', ({ message }) => message);
      outcomeOf(record).then(async (first) => console.log(first, await outcomeOf(put)));`,
  });
  expect((await project.node(['main.cjs'])).output).toMatch(/^clean .*cache: Map.*grew past its limit/s);
});
