import { describe, expect, test } from 'vitest';
import { Project } from '../support/project.js';
import { expectVerdictsByTitle, RUNNERS } from '../support/verdicts.js';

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
    expect(messages[0]).toMatch(/library\.cjs:6.*registry: Map +← grows by 1 a run/s);
    const [, id] = /accept (\w{8})/.exec(messages[0]);
    for (const message of messages.slice(1)) expect(message).toContain(`held by registry at library.cjs:6 (${id})`);
  });

  test('a holder for which there is no time is named as undecided, and never fails', async () => {
    const project = new Project({
      'leaktight.config.json': '{ "confirmMs": 1 }',
      'seen.cjs': 'const seen = new Map(); module.exports = (key) => { seen.set(key, {}); };',
      'a.test.cjs': `let next = 0;
        test('has keys that come round again', () => require('./seen.cjs')(next++ % 300));`,
    });
    const run = await project.run(runner);
    expectVerdictsByTitle(run, 1);
    expect(run.output).toMatch(/seen\.cjs:1.*seen: Map.*not tried.*raise "confirmMs"/s);
  });
});
