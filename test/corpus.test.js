import { beforeAll, describe, expect, test } from 'vitest';
import { corpusProject, manifest, runQuietCases, scoreCorpus } from './support/corpus.js';
import { RUNNERS } from './support/verdicts.js';

let project;
beforeAll(() => {
  project = corpusProject();
});

/** Each case runs under one runner, to keep the tests short. `npm run score` runs them all under both. */
const runnerOf = ({ jest }, index) => (jest && index % 2 === 1 ? 'jest' : 'vitest');
const slugsFor = (runner) =>
  manifest.filter((entry, index) => runnerOf(entry, index) === runner).map(({ slug }) => slug);

describe.each(RUNNERS)('%s', (runner) => {
  test('names the holder of each leak and the call that mends it, and passes each fix', async () => {
    const cases = await scoreCorpus(project, runner, slugsFor(runner));
    expect(cases.length).toBeGreaterThan(10);
    expect(cases.filter(({ quiet }) => !quiet)).toEqual([]);
    expect(cases.filter(({ caught, missed }) => caught === Boolean(missed))).toEqual([]);
    expect(cases.filter(({ advised }) => advised === false)).toEqual([]);
  });

  test('passes the quiet cases', async () => {
    const { tests, code, output } = await runQuietCases(runner);
    expect(tests.filter(({ status }) => status !== 'passed')).toEqual([]);
    expect(code, output).toBe(0);
  });
});
