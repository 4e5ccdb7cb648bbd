import { beforeAll, describe, expect, test } from 'vitest';
import { corpusProject, manifest, runQuietCases, scoreCorpus, surprisesOf } from '../support/corpus.js';
import { RUNNERS } from '../support/verdicts.js';

let project;
beforeAll(() => {
  project = corpusProject();
});

/** Every fifth case, each under one runner. `npm run score` runs them all under both. */
const SAMPLE = manifest.filter((_, index) => index % 5 === 0);
const runnerOf = ({ jest }, index) => (jest && index % 2 === 1 ? 'jest' : 'vitest');
const sampleFor = (runner) => SAMPLE.filter((entry, index) => runnerOf(entry, index) === runner);

describe.each(RUNNERS)('%s', (runner) => {
  test('names the holder of each leak and the call that mends it, and passes each fix', async () => {
    const cases = await scoreCorpus(project, runner, sampleFor(runner));
    expect(cases.length).toBeGreaterThan(2);
    expect(cases.flatMap(surprisesOf), cases.map(({ report }) => report).join('\n')).toEqual([]);
  });

  test('passes the quiet cases', async () => {
    const { tests, code, output } = await runQuietCases(runner);
    expect(tests.filter(({ status }) => status !== 'passed')).toEqual([]);
    expect(code, output).toBe(0);
  });
});
