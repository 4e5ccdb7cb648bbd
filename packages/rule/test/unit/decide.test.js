import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decide, settleUntried } from '../../src/index.ts';

const [held, broke] = [{ outcome: 'held' }, { outcome: 'broke' }];
const untried = { outcome: 'not-tried', why: 'it was not possible' };
const cutShort = { ...untried, wasCutShort: true };
const BOUNDS = ['expiry', 'limit', 'soak'];

const realRun = (more) => ({ left: 1, tests: 1, entries: 1, isOlderThanTest: true, ...more });
const source = (...suggests) => ({ removes: true, suggests });
const neverRemoves = { removes: false, suggests: [] };
const list = { owner: 'project', keys: 'none', gainsObjects: true, source: source(), realRun: realRun() };

/** `error`, `warning`, `harmless`, `undecided` or `undecided, printed`. */
function outcomeOf(evidence) {
  const { verdict, isWarning } = settleUntried(evidence, untried);
  if (verdict === 'leak') return isWarning ? 'warning' : 'error';
  return verdict === 'undecided' && isWarning ? 'undecided, printed' : verdict;
}

const grows = { replay: broke };

describe('the table in docs/verdicts.md', () => {
  test.each([
    ['gone after teardown', 'harmless', { realRun: realRun({ left: 0 }) }, grows],
    ["the runner's records", 'harmless', { owner: 'own-records' }, grows],
    ...BOUNDS.map((bound) => [`its ${bound} held`, 'harmless', { source: source(bound) }, { ...grows, [bound]: held }]),
    ['a limit that was not tried', 'undecided, printed', { source: source('limit') }, grows],
    ["a dependency's expiry that was not tried", 'undecided', { owner: 'dependency', source: source('expiry') }, grows],
    [
      'a limit that was not tried, with no replay',
      'undecided',
      { source: source('limit'), realRun: realRun({ tests: 3 }) },
      {},
    ],
    ['keys that may come round again', 'undecided, printed', { keys: 'callers' }, grows],
    ['a precaution that was cut short', 'undecided, printed', {}, { ...grows, soak: cutShort }],
    [
      "a test's list that teardown visits",
      'undecided',
      { owner: 'test', source: { ...source(), isVisitedByTeardown: true } },
      grows,
    ],
    [
      "numbers in a dependency's object that the project uses",
      'error',
      { owner: 'dependency', gainsObjects: false, source: { ...neverRemoves, isCallersObject: true } },
      grows,
    ],
    [
      "the project's cache under objects as keys, in three real runs",
      'warning',
      { keys: 'objects', source: { ...neverRemoves, isSearchedFirst: true }, realRun: realRun({ tests: 3 }) },
      { replay: untried },
    ],
    ["a dependency's numbers", 'undecided', { owner: 'dependency', gainsObjects: false }, grows],
    ['growth in replays', 'error', {}, grows],
    ['growth under random keys', 'error', { keys: 'unrepeatable' }, grows],
    ['growth under keys that did not come round', 'error', { keys: 'callers' }, { ...grows, soak: broke }],
    ['growth past a limit', 'error', { source: source('limit') }, { ...grows, limit: broke }],
    ["growth by the project's numbers", 'error', { gainsObjects: false }, grows],
    ['growth in a double', 'warning', { owner: 'test-helper', keys: 'callers' }, grows],
    ["a test's log of numbers", 'warning', { owner: 'test', gainsObjects: false }, grows],
    ['a body that is repeated', 'warning', { asked: 'body' }, grows],
    ['three tests in a list', 'error', { realRun: realRun({ tests: 3 }) }, {}],
    [
      'three tests under object keys',
      'error',
      { owner: 'dependency', keys: 'objects', realRun: realRun({ tests: 3 }) },
      {},
    ],
    ['forty listeners in two tests', 'error', { isResource: true, realRun: realRun({ tests: 2, entries: 40 }) }, {}],
    ['three tests, and replays that add nothing', 'harmless', { realRun: realRun({ tests: 3 }) }, { replay: held }],
    ["callers' keys", 'warning', { keys: 'callers', source: neverRemoves }, { replay: held }],
    ["callers' keys, with no replay", 'warning', { keys: 'callers' }, {}],
    ["callers' keys that expire", 'harmless', { keys: 'callers' }, { replay: held, 'new-keys': broke, expiry: held }],
    ["callers' keys in a fixture", 'harmless', { keys: 'callers', realRun: realRun({ isOlderThanTest: false }) }, {}],
    [
      "callers' keys in a dependency",
      'harmless',
      { owner: 'dependency', keys: 'callers', realRun: realRun({ tests: 9 }) },
      {},
    ],
    ["the program's keys", 'harmless', { keys: 'programs', source: neverRemoves, realRun: realRun({ tests: 9 }) }, {}],
    ['an entry that nothing removes', 'warning', { source: neverRemoves }, {}],
    ['it grew once', 'harmless', {}, {}],
    ['a collection in a block', 'error', { asked: 'block', realRun: undefined }, {}],
    ['the same, with a limit', 'undecided, printed', { asked: 'block', source: source('limit') }, {}],
    ['a slot in a block', 'warning', { asked: 'slot' }, {}],
  ])('%s: %s', (_, outcome, evidence, experiments) => {
    expect(outcomeOf({ ...list, ...evidence, experiments })).toBe(outcome);
  });
});

test('it asks for replays, and then for each bound in turn', () => {
  const evidence = { ...list, keys: 'callers', source: source('limit'), experiments: {} };
  const asked = [];
  for (let next = decide(evidence); next.verdict === 'experiment'; next = decide(evidence)) {
    asked.push(`${next.experiment}${next.isRequired ? '' : '?'}`);
    evidence.experiments[next.experiment] = broke;
  }
  expect(asked).toEqual(['replay', 'expiry?', 'limit', 'soak']);
});

describe('for any evidence', () => {
  const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined });
  const result = fc.constantFrom(held, broke, untried, cutShort);
  const anyEvidence = fc.record({
    owner: fc.constantFrom('project', 'dependency', 'test', 'test-helper', 'own-records'),
    keys: fc.constantFrom('none', 'objects', 'unrepeatable', 'callers', 'programs'),
    gainsObjects: fc.boolean(),
    isResource: fc.boolean(),
    asked: fc.constantFrom(undefined, undefined, undefined, 'callback', 'body', 'block', 'slot'),
    source: maybe(
      fc.record({ removes: fc.boolean(), suggests: fc.subarray(BOUNDS), isVisitedByTeardown: fc.boolean() }),
    ),
    realRun: maybe(
      fc.record({ left: fc.nat(3), tests: fc.nat(5), entries: fc.nat(50), isOlderThanTest: fc.boolean() }),
    ),
    experiments: fc.record({ replay: result, 'new-keys': result, expiry: result, limit: result, soak: result }),
  });
  const holds = (predicate) =>
    fc.assert(fc.property(anyEvidence, fc.constantFrom(...BOUNDS), predicate), { seed: 19, numRuns: 3000 });
  const withResult = (evidence, name, one) => ({ ...evidence, experiments: { ...evidence.experiments, [name]: one } });

  test('names change nothing', () => {
    const named = (evidence, name) => ({ ...evidence, name, source: evidence.source && { ...evidence.source, name } });
    holds((evidence) => outcomeOf(named(evidence, 'MAX_SAMPLES')) === outcomeOf(named(evidence, 'MAX_TIME_SAMPLES')));
  });

  test('a machine that is too slow for an experiment never gives an error', () => {
    holds((evidence, bound) => outcomeOf(withResult(evidence, bound, cutShort)) !== 'error');
  });

  test('nor does a suggested bound that was not tried', () => {
    holds((evidence, bound) => {
      const suggested = { ...evidence, source: source(bound), asked: undefined };
      return outcomeOf(withResult(suggested, bound, untried)) !== 'error';
    });
  });

  test('a bound that held makes it harmless, and a sign of one never makes a leak', () => {
    holds((evidence, bound) => {
      expect(outcomeOf(withResult(evidence, bound, held))).toBe('harmless');
      const known = { ...evidence, source: evidence.source ?? source() };
      const signed = { ...known, source: { ...known.source, suggests: [...known.source.suggests, bound] } };
      return outcomeOf(known) === 'error' || outcomeOf(signed) !== 'error';
    });
  });

  test('it never asks for an experiment that has a result, and changes nothing', () => {
    holds((evidence) => {
      const before = JSON.stringify(evidence);
      return decide(evidence).verdict !== 'experiment' && JSON.stringify(evidence) === before;
    });
  });
});
