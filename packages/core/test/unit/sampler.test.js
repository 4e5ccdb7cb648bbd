import { setProjectCode } from '@leaktight/known';
import { beforeEach, describe, expect, test } from 'vitest';
import { groupsOf } from '../../src/probes/sampler/groups.ts';
import { recurringSamples } from '../../src/probes/sampler/recurring-samples.ts';
import { intervalsFor } from '../../src/probes/sampler/sampling-interval.ts';

const MEGABYTE = 2 ** 20;
const weighing = (megabytes) => ({ weight: megabytes * MEGABYTE, durationMs: 1 });

beforeEach(() => setProjectCode('/app'));

test('light tests are sampled exactly, and heavier ones more coarsely', () => {
  const tests = [0.1, 2, 2.5, 500].map(weighing);
  const intervals = intervalsFor(tests);
  expect(tests.map((one) => intervals.get(one))).toEqual([1, 1, 2048, 65_536]);
});

test('the coarsest group comes first, a census last, and a warmed test needs one sampled run', () => {
  const [light, heavy, unfollowed] = [0.1, 500, 0.1].map(weighing);
  const conditions = { tunesEngine: true, warmed: new Set([light]), isFollowed: (one) => one !== unfollowed };
  expect(groupsOf([unfollowed, light, heavy], conditions)).toEqual([
    { members: [heavy], interval: 65_536, census: false, rounds: 2 },
    { members: [light], interval: 1, census: false, rounds: 1 },
    { members: [unfollowed], interval: 1, census: true, rounds: 2 },
  ]);
});

describe('recurring samples', () => {
  const from = (site, url = '/app/src/a.js') => ({ site, caller: `${site} caller`, size: 56, frames: () => [{ url }] });
  const sites = (rounds) => recurringSamples(rounds).map((round) => round.map(({ site }) => site).join());

  test('are those of a site that leaves some in every round', () => {
    expect(sites([[from('a'), from('b')], [from('a'), from('c')], [from('a')]])).toEqual(['a', 'a', 'a']);
    expect(sites([[from('a')], [from('b')]])).toEqual([]);
  });

  test("may skip one round, if they are the project's", () => {
    expect(sites([[from('a')], [], [from('a')]])).toEqual(['a', '', 'a']);
    const compiler = from('a', '/app/node_modules/compiler/index.js');
    expect(sites([[compiler], [], [compiler]])).toEqual([]);
    expect(sites([[from('a')], [], [], [from('a')]])).toEqual([]);
  });

  test("leave out the runner's own", () => {
    const record = from('a', '/app/node_modules/@vitest/runner/index.js');
    expect(sites([[record], [record]])).toEqual([]);
  });
});
