import { beforeAll, describe, expect, test } from 'vitest';
import { corpusProject, runQuietCases, scoreCorpus } from './support/corpus.js';
import { RUNNERS } from './support/verdicts.js';

let project;
beforeAll(() => {
  project = corpusProject();
});

describe.each(RUNNERS)('%s', (runner) => {
  test('names the holder of each leak and the call that mends it, and passes each fix', async () => {
    const cases = await scoreCorpus(project, runner);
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
