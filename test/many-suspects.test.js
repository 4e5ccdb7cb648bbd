import { describe, expect, test } from 'vitest';
import { Project } from './support/project.js';
import { expectVerdictsByTitle, RUNNERS } from './support/verdicts.js';

const library = `
const registry = new Map();
const recent = [];
const entry = (name) => ({ name });
const describeEntry = (name) => entry(name);
exports.register = (name) => { registry.set(registry.size, describeEntry(name)); };
exports.remember = (name) => { if (recent.push(describeEntry(name)) > 50) recent.shift(); };
`;

/** So slow that trying every suspect 500 times would overrun the time allowed. */
const slowTests = `
const { register, remember } = require('./library.cjs');
const own = [];
const work = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
for (let n = 0; n < 8; n++) test('leaks into the registry ' + n, () => { work(); register('a'); });
test('fills a capped list from the same function', () => { remember('b'); });
test('leaks by itself', () => { own.push({}); });
`;

describe.each(RUNNERS)('%s', (runner) => {
  test('one suspect settles the others that add to the same holder, and no more', async () => {
    const project = new Project({ 'library.cjs': library, 'a.test.cjs': slowTests });
    const run = await project.run(runner);
    expectVerdictsByTitle(run, 10);
    const messages = run.tests.filter(({ title }) => title.includes('registry')).map(({ message }) => message);
    for (const message of messages) expect(message).toMatch(/library\.cjs:6.*registry: Map +← grows by 1 a run/s);
    expect(messages.filter((message) => message.includes('were measured on')).length).toBeGreaterThanOrEqual(7);
    expect(new Set(messages.map((message) => message.match(/accept \w{8}/)[0])).size).toBe(1);
  });

  test('suspects for which there is no time are listed as unchecked, and never fail', async () => {
    const project = new Project({
      'leaktight.config.json': '{ "confirmMs": 1 }',
      'a.test.cjs': `const seen = new Map();
        let next = 0;
        test('has keys that come round again', () => { seen.set(next++ % 300, {}); });`,
    });
    const run = await project.run(runner);
    expectVerdictsByTitle(run, 1);
    expect(run.output).toContain('it may leak, but "confirmMs" left no time');
  });
});
