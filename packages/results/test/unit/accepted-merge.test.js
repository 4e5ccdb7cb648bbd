import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { enterProject, heapLeak } from '../../../core/test/sample-leaks.js';
import { acceptedWithSightings, acceptLeaks } from '../../src/accepted/accept.ts';

const fromRelease = readFileSync(new URL('../fixtures/accepted-v1.json', import.meta.url), 'utf8');

/** A sighting is a leak's number and a test's name. */
function resultsOf(sightings) {
  const findings = sightings.map(([leak, name]) => ({
    subject: { scope: 'test', file: 'a.test.js', names: [name] },
    finding: heapLeak({ id: String(leak).repeat(8), className: `Leak${leak}`, causes: [`${leak}${name}`] }),
  }));
  return { files: [{ findings, excused: [], mode: { heap: 'replay' } }] };
}

function accepted(path, text, sightings) {
  if (text) writeFileSync(path, text);
  acceptLeaks(resultsOf(sightings), [], path);
  return existsSync(path) ? readFileSync(path, 'utf8') : '';
}

const pairsIn = (path) =>
  [...acceptedWithSightings(path, { files: [] }).values()]
    .flatMap(({ id, tests, causes = [] }) => [...tests, ...causes].map((each) => `${id} ${each}`))
    .sort();

/** Merges as git does with the given flags, and checks that the result holds exactly what either branch did. */
function merge(start, [inBase, inOurs, inTheirs], flags = ['--union']) {
  const folder = enterProject();
  const [base, ours, theirs] = ['base', 'ours', 'theirs'].map((name) => join(folder, name));
  const baseText = inBase.length > 0 ? accepted(base, start, inBase) : start;
  writeFileSync(base, baseText);
  accepted(ours, baseText, inOurs);
  accepted(theirs, baseText, inTheirs);
  const expected = [...new Set([...pairsIn(ours), ...pairsIn(theirs)])].sort();
  expect(spawnSync('git', ['merge-file', ...flags, ours, base, theirs]).status).toBe(0);
  expect(pairsIn(ours)).toEqual(expected);
  return readFileSync(ours, 'utf8');
}

test.each([
  ['accept a leak', [[6, 'm']], [[7, 'm']]],
  ['add a test to the only leak', [[5, 'x']], [[5, 'y']]],
])('two branches that each %s merge to valid JSON', (_, ours, theirs) => {
  expect(JSON.parse(merge('', [[[5, 'm']], ours, theirs])).leaks).toHaveLength(3);
});

test('additions in different places merge with no help from .gitattributes', () => {
  const base = [2, 4, 6].map((leak) => [leak, 'm']);
  expect(JSON.parse(merge('', [base, [[1, 'm']], [[5, 'm']]], [])).leaks).toHaveLength(5);
  expect(JSON.parse(merge('', [base, [[2, 'x']], [[4, 'y']]], [])).leaks).toHaveLength(5);
});

test('nothing is lost or made up, whatever each branch accepts and whatever they start from', () => {
  const sighting = fc.tuple(fc.integer({ min: 1, max: 6 }), fc.constantFrom(...'abcd'));
  const branch = fc.array(sighting, { minLength: 1, maxLength: 4 });
  const sightings = fc.tuple(fc.array(sighting, { maxLength: 4 }), branch, branch);
  fc.assert(
    fc.property(fc.constantFrom('', fromRelease), sightings, (start, each) => void merge(start, each)),
    { numRuns: 150, seed: 15 },
  );
});
