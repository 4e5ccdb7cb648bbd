import { describe, expect, test } from 'vitest';
import { isUnmistakable, roundsFor, STEPS } from '../../src/probes/sampler/confirm.ts';
import { likenessTo, oneOfEachKind } from '../../src/probes/snapshot/resemblance.ts';
import { onePerCause } from '../../src/retention/one-per-cause.ts';

const sample = (site, size = 56) => ({ site, caller: '', size, frames: () => [{ url: '/app/a.js' }] });
const suspect = (weight, ...samples) => ({
  candidate: { weight },
  rounds: [samples, samples],
  grownCollections: [],
  externalBytes: 0,
});

describe('confirming', () => {
  test('gives quick tests the most rounds, and slow ones the least', () => {
    const [step] = STEPS;
    expect(roundsFor(step, [{ durationMs: 0.001, weight: 0 }], 1)).toBe(step.mostRounds);
    expect(roundsFor(step, [{ durationMs: 60_000, weight: 0 }], 1)).toBe(step.leastRounds);
  });

  test('ends early for a huge leftover, once a second round has left one too', () => {
    const huge = suspect(1, sample('a', 1e8));
    expect(isUnmistakable(huge)).toBe(true);
    expect(isUnmistakable({ ...huge, rounds: huge.rounds.slice(1) })).toBe(false);
  });
});

test('the cheapest suspect of each kind is explained first', () => {
  const [heavy, light, other] = [suspect(9, sample('a')), suspect(1, sample('a')), suspect(5, sample('b'))];
  expect(oneOfEachKind([heavy, light, other])).toEqual([light, other]);
  expect([heavy, other, suspect(1, sample('a'), sample('b'))].map(likenessTo([light]))).toEqual([1, 0, 0.5]);
});

describe('one finding for each cause', () => {
  const leak = (name, owner, fix = 'nothing removes') => ({
    observation: {
      keptAt: [{ package: owner }],
      stack: [],
      path: { root: 'a.js', links: [{ name }] },
      fix,
      causes: [name],
    },
  });

  test("merges a library's holders, under the one that names a call", () => {
    const [merged, ...others] = onePerCause([leak('a', '@ui/sheet'), leak('b', '@ui/cache', 'call `flush()`')]);
    expect(others).toEqual([]);
    expect(merged.observation).toMatchObject({
      fix: 'call `flush()`',
      causes: ['b', 'a'],
      merged: [{ causes: ['a'] }],
    });
  });

  test("keeps the project's holders apart", () => {
    expect(onePerCause([leak('a'), leak('b')])).toHaveLength(2);
  });
});
