import { describe, expect, test } from 'vitest';
import { currentOptions } from '../../../options/src/current.ts';
import { checkAllowance } from '../../src/verdict/allowance.ts';
import { conclude } from '../../src/verdict/conclude.ts';
import { findingsOf } from '../../src/verdict/judge.ts';
import { ReportedCauses } from '../../src/verdict/reported-causes.ts';
import { enterProject, heapLeak, subjectOf, timerLeak } from '../sample-leaks.js';

const subject = subjectOf('orders', 'places one (twice)');
const newGlobal = (name) => timerLeak({ kind: 'global', evidence: 'set-up-once', name });

function inputFor(observations, options, allowances) {
  enterProject();
  return { subject, observations, options: currentOptions(options), allowances };
}
const reported = (...input) => findingsOf(inputFor(...input));
const kindsLeft = (...input) => reported([heapLeak(), timerLeak()], ...input).map((finding) => finding.kind);

test.each([
  [{}, {}, 'error'],
  [{ evidence: 'every-run' }, {}, 'error'],
  [{ evidence: 'fired-late' }, {}, 'error'],
  [{ evidence: 'grew-once' }, {}, 'error'],
  [{ evidence: 'not-collected' }, {}, 'assert'],
  [{ evidence: 'set-up-once' }, {}, undefined],
  [{ evidence: 'set-up-once' }, { 'set-up-once': 'warn' }, 'warn'],
  [{ evidence: 'set-up-once' }, { all: 'error', timer: 'error' }, undefined],
  [{ evidence: 'set-up-once', uncertain: true }, {}, 'warn'],
  [{ evidence: 'set-up-once', kind: 'global' }, { all: 'error' }, 'warn'],
  [{ evidence: 'set-up-once', kind: 'global' }, { global: 'error' }, 'error'],
  [{ evidence: 'set-up-once', kind: 'global' }, { all: 'off' }, undefined],
  [{ uncertain: true }, { timer: 'assert' }, 'warn'],
  [{}, { all: 'warn' }, 'warn'],
  [{}, { all: 'warn', 'left-open': 'assert' }, 'assert'],
  [{}, { 'left-open': 'warn', timer: 'off' }, undefined],
  [{ evidence: 'every-test' }, {}, 'error'],
  [{ evidence: 'every-test' }, { 'every-test': 'warn' }, 'warn'],
  ...[
    [{ evidence: 'per-key', kind: 'heap' }, 'per-key', 'heap'],
    [{ evidence: 'never-removed' }, 'never-removed', 'timer'],
    [{ kind: 'temp-file' }, 'temp-file', 'left-open'],
  ].flatMap(([leak, own, general]) => [
    [leak, {}, 'warn'],
    [leak, { all: 'error', [general]: 'error' }, 'warn'],
    [leak, { all: 'off' }, undefined],
    [leak, { [general]: 'off' }, undefined],
    [leak, { [own]: 'off' }, undefined],
    [leak, { [own]: 'error', all: 'off' }, 'error'],
    [{ ...leak, untidy: true }, { untidy: 'error' }, 'warn'],
    [{ ...leak, untidy: true }, { [own]: 'error', untidy: 'warn' }, 'warn'],
    [{ ...leak, uncertain: true }, { [own]: 'error' }, 'warn'],
  ]),
  [{ untidy: true }, {}, 'error'],
  [{ untidy: true }, { untidy: 'warn', timer: 'error' }, 'warn'],
  [{ untidy: true }, { untidy: 'warn', timer: 'off' }, undefined],
  [{ untidy: true, keptBy: 'test-code' }, { 'test-code': 'warn' }, 'warn'],
  [{ untidy: true, keptBy: 'test-code' }, { untidy: 'off' }, undefined],
  [{}, { untidy: 'off' }, 'error'],
  [{ evidence: 'undecided' }, { all: 'error', timer: 'error' }, undefined],
  [{ evidence: 'undecided' }, { undecided: 'warn' }, 'warn'],
  [{ evidence: 'undecided', uncertain: true }, { all: 'error', timer: 'error' }, 'warn'],
  [{ evidence: 'undecided', uncertain: true }, { undecided: 'off' }, undefined],
])('%j under the levels %j is %s', (leak, levels, expected) => {
  const input = inputFor([timerLeak(leak)], { levels });
  expect(findingsOf(input)[0]?.level).toBe(expected);
});

describe('rules', () => {
  test.each([
    [{ package: 'debug' }, ['timer']],
    [{ package: 'express' }, ['heap', 'timer']],
    [{ file: 'src/store.js' }, ['heap']],
    [{ file: 'node_modules/debug' }, ['timer']],
    [{ file: 'test/**' }, []],
    [{ file: ['src/**', '!src/store.js'] }, ['timer']],
    [{ holder: '*.instances' }, ['timer']],
    [{ holder: '*/debug/* > createDebug.*' }, ['timer']],
    [{ holder: '*' }, ['timer']],
    [{ kind: ['timer', 'fd'] }, ['heap']],
    [{ class: 'Time' }, ['heap', 'timer']],
    [{ class: /^Time/ }, ['heap']],
    [{ name: 'debug' }, ['timer']],
    [{ test: 'places one (twice)' }, []],
    [{ test: 'orders > places *' }, []],
    [{ test: 'orders', kind: 'heap' }, ['timer']],
    [{ when: (leak, { names }) => leak.bytes > 100 && names[0] === 'orders' }, ['timer']],
    [{ package: 'debug', maxBytes: 267 }, ['timer']],
    [{ package: 'debug', maxBytes: 266 }, ['heap', 'timer']],
  ])('%o leaves %j, in the config and in allowLeaks', (filter, left) => {
    expect(kindsLeft({ ignore: [{ ...filter, reason: 'known' }] })).toEqual(left);
    expect(kindsLeft({}, [checkAllowance('known', filter)])).toEqual(left);
  });

  test('allowLeaks needs a reason, and takes a predicate or no filter', () => {
    expect(kindsLeft({}, [checkAllowance('all')])).toEqual([]);
    expect(kindsLeft({}, [checkAllowance('some', (leak) => leak.kind === 'heap')])).toEqual(['timer']);
    expect(() => checkAllowance()).toThrow('allowLeaks(): "reason" is missing.');
    expect(() => checkAllowance('r', { kinds: 'fd' })).toThrow('Did you mean "kind"?');
  });

  test.each([
    [() => null.x, 'Cannot read'],
    [async () => true, 'returned a promise'],
  ])('a faulty predicate excuses nothing, and the report says so (%#)', (when, cause) => {
    const [finding] = reported([timerLeak()], { ignore: [{ when, reason: 'mine' }] });
    expect(finding.notes).toEqual([expect.stringMatching(`the rule "mine" was skipped.*${cause}`)]);
  });

  test("built-in rules cover the tools' globals only", () => {
    const globals = ['__coverage__', 'Symbol(undici.globalDispatcher.1)', '0', 'cache'].map(newGlobal);
    expect(reported(globals, {}).map((finding) => finding.name)).toEqual(['cache']);
  });
});

describe('budgets', () => {
  test.each([
    [{ bytes: 267 }, ['timer']],
    [{ count: 2 }, []],
    [{ count: 1 }, ['heap', 'timer']],
    [{ bytes: 100, count: 2 }, ['heap', 'timer']],
  ])('%j leaves %j', (budget, left) => {
    expect(kindsLeft({ budget })).toEqual(left);
  });

  test('count only what rules leave, and never a watched object', () => {
    expect(kindsLeft({ budget: { count: 1 }, ignore: [{ kind: 'heap', reason: 'r' }] })).toEqual([]);
    expect(reported([timerLeak({ kind: 'watch' })], { budget: { count: 9 } })).toHaveLength(1);
  });

  test('are not used up by what is undecided', () => {
    const undecided = heapLeak({ className: 'Object', evidence: 'undecided' });
    expect(reported([heapLeak(), undecided], { budget: { bytes: 300 } })).toEqual([]);
  });

  test('apply to the total, and the report gives it', () => {
    const findings = reported([heapLeak(), heapLeak({ className: 'Object' })], { budget: { bytes: 300 } });
    expect(findings.map(({ notes }) => notes)).toEqual(Array(2).fill(['534 B a run is over the budget of 300 B']));
  });
});

test('the error holds the failing findings only, without previews when they are off', () => {
  const options = { previews: false, levels: { timer: 'warn' }, reports: { warn: { destinations: [] } } };
  const error = conclude(inputFor([heapLeak(), timerLeak()], options));
  expect(error.findings.map((finding) => finding.kind)).toEqual(['heap']);
  expect(error.message + JSON.stringify(error.findings)).not.toContain('secret');
});

test('the keys of a map are masked like previews, and hidden with them', () => {
  const keysIn = (holder, options) => {
    const path = { root: 'src/a.js', links: [{ name: holder, type: 'Map', growsBy: 1 }] };
    const keys = ['user-1', 'db://me:hunter2x9@host', 'k3j4h5g6f7d8'];
    return reported([heapLeak({ evidence: 'per-key', path, keys })], options)[0].keys;
  };
  expect(keysIn('hits')).toEqual(['user-1', 'db://me:***@host', 'k3j4h5g6f7d8']);
  expect(keysIn('sessions')).toEqual(['user-1', 'db://me:***@host', '***']);
  expect(keysIn('tokens')).toEqual(['***', '***', '***']);
  expect(keysIn('hits', { previews: false })).toBeUndefined();
});

test('leaks in the code come before what an untidy test left', () => {
  expect(reported([timerLeak({ untidy: true }), heapLeak()]).map(({ kind }) => kind)).toEqual(['heap', 'timer']);
});

test('a cause is reported in full to the first test that it fails, also when that test is retried', () => {
  const causes = new ReportedCauses();
  const isFull = (owner, leak) => {
    const input = inputFor([heapLeak({ causes: ['statement'], ...leak })]);
    return conclude(input, causes.for(owner, input.subject)).message.includes('leaktight accept');
  };
  const [first, second] = [{}, {}];
  expect([isFull(first), isFull(first), isFull(second)]).toEqual([true, true, false]);
  expect(isFull(second, { className: 'AnotherClass' })).toBe(false);
  expect(isFull(second, { untidy: true })).toBe(true);
  causes.forget(first);
  expect(isFull(second)).toBe(true);
});
