import { beforeAll, describe, expect, test } from 'vitest';
import { corpusProject, manifest, runQuietCases, scoreCorpus } from './support/corpus.js';
import { RUNNERS } from './support/verdicts.js';

let project;
beforeAll(() => {
  project = corpusProject();
});

/** The cases that name a fix and a quarter of the rest, each under one runner. `npm run score` runs all under both. */
const SAMPLE = manifest.filter(({ fix }, index) => fix !== undefined || index % 4 === 0);
const runnerOf = ({ jest }, index) => (jest && index % 2 === 1 ? 'jest' : 'vitest');
const slugsFor = (runner) => SAMPLE.filter((entry, index) => runnerOf(entry, index) === runner).map(({ slug }) => slug);

describe.each(RUNNERS)('%s', (runner) => {
  test('names the holder of each leak and the call that mends it, and passes each fix', async () => {
    const cases = await scoreCorpus(project, runner, slugsFor(runner));
    expect(cases.length).toBeGreaterThan(5);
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
