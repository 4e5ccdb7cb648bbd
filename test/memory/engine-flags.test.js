import { describe, expect, test } from 'vitest';
import { Project } from '../support/project.js';
import { expectVerdictsByTitle, RUNNERS } from '../support/verdicts.js';

/** V8's tag for cached code is a hash of its flags. Each run of the first test notes it. */
const notingFlags = `
const { appendFileSync } = require('node:fs');
const { cachedDataVersionTag } = require('node:v8');
test('notes the flags', () => { require('leaktight').allowReplay('a log'); appendFileSync('tags.txt', cachedDataVersionTag() + '\\n'); });
`;

const leaking = `const kept = { last: null };
test('leaks', () => { kept.last = { before: kept.last }; });
test('is clean', () => { expect([{}]).toHaveLength(1); });`;

/** Small enough for V8 to inline all of it, and the test too, into the runner's own function. */
const leakingInSmallFunctions = `const assert = require('node:assert');
const kept = { last: null };
const link = (before) => ({ before });
const remember = () => { kept.last = link(kept.last); };
const handle = async () => { remember(); await null; };
const serve = async () => assert.strictEqual(await handle(), undefined);
test('leaks', () => serve());`;

const tagsOf = (project) => project.read('tags.txt').trim().split('\n');

describe.each(RUNNERS)('%s', (runner) => {
  test('with tuneEngine off, no flag changes and the verdicts are the same', async () => {
    const project = new Project({
      'leaktight.config.json': '{ "tuneEngine": false }',
      'flags.test.cjs': notingFlags,
      'leaking.test.cjs': leaking,
    });
    expectVerdictsByTitle(await project.run(runner), 3);
    expect(tagsOf(project).length).toBeGreaterThanOrEqual(2);
    expect(new Set(tagsOf(project)).size).toBe(1);
  });

  test('a leak is found in code that V8 optimises while it is replayed', async () => {
    expectVerdictsByTitle(await new Project({ 'small.test.cjs': leakingInSmallFunctions }).run(runner), 1);
  });
});

test('a file leaves the flags as it found them for the next one', async () => {
  const atLoad = `require('node:fs').appendFileSync('loads.txt', require('node:v8').cachedDataVersionTag() + '\\n');`;
  const project = new Project({ 'a.test.cjs': atLoad + notingFlags, 'b.test.cjs': atLoad + notingFlags });
  expectVerdictsByTitle(await project.jest(['--runInBand']), 2);
  const [first, second] = project.read('loads.txt').split('\n');
  expect(second).toBe(first);
});

test('a worker thread, which shares its flags with the others, changes none', async () => {
  const project = new Project({ 'flags.test.cjs': notingFlags });
  expectVerdictsByTitle(await project.vitest(['--pool=threads']), 1);
  expect(new Set(tagsOf(project)).size).toBe(1);
});
