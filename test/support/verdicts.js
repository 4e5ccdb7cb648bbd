import { expect } from 'vitest';

export const RUNNERS = ['vitest', 'jest'];

/** What a run prints when a passed test was not replayed, with a closing summary or without one. */
export const NOT_REPLAYED = /not replayed, and judged|heap not checked|^ {2}(real run|not checked) /m;

/** Tests whose title starts with "leaks" must have failed with a leak, and all others that ran must have passed. */
export function expectVerdictsByTitle({ tests, output }, count) {
  const ran = tests.filter(({ status }) => status === 'passed' || status === 'failed');
  const verdict = ({ status, message }) =>
    status === 'passed' ? 'clean' : /^(LeakError|Error): this \w+ lea(ks|ves)/.test(message) ? 'leak' : message;
  expect(Object.fromEntries(ran.map((test) => [test.title, verdict(test)])), output).toEqual(
    Object.fromEntries(ran.map(({ title }) => [title, title.startsWith('leaks') ? 'leak' : 'clean'])),
  );
  expect(ran, output).toHaveLength(count);
  expect(output).not.toContain('leaktight failed');
}
