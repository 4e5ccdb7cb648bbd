import { describe, expect, test } from 'vitest';
import { stillRepeating } from '../../src/ledger/repetition.ts';
import { mayBeFirstUse, quietInSuite, quietInTest } from '../../src/ledger/verdicts/after-replays.ts';
import { atOnce } from '../../src/ledger/verdicts/at-once.ts';
import { atTeardown } from '../../src/ledger/verdicts/at-teardown.ts';
import { byItsMaker, madeBy } from '../../src/ledger/verdicts/made-by.ts';
import { byCause } from '../../src/ledger/verdicts/one-cause.ts';
import { forTimeout } from '../../src/ledger/verdicts/timeouts.ts';
import { judgeWasm, runsPerPass, totalsOf } from '../../src/probes/wasm-verdict.ts';

const left = (kind, more) => ({ kind, state: 'open', keepsAlive: false, madeBy: 'project', ...more });
const listener = (source, event, more) => left('listener', { on: { source, event }, ...more });
const node = (more) => left('node', { needsRepeating: true, ...more });
const EVERY_RUN = { evidence: 'every-run' };

/** What the default levels make of a verdict. */
function levelOf(verdict) {
  if (verdict?.uncertain || verdict?.evidence === 'never-removed') return 'warning';
  return verdict === undefined || verdict.evidence === 'set-up-once' ? 'nothing' : 'error';
}

test.each([
  ['a server that listens', left('server', { keepsAlive: true }), 0, 'left-open'],
  ['a closed socket', left('socket', { state: 'closed' }), 0, undefined],
  ['a timeout that fired late', left('timer', { state: 'closed', keepsAlive: true }), 101, 'fired-late'],
  ['a timeout that fired within the grace', left('timer', { state: 'closed', keepsAlive: true }), 100, undefined],
  ["a brief unref'd timeout", left('timer', { timeoutMs: 4999 }), 4999, undefined],
  ["a long unref'd timeout", left('timer', { timeoutMs: 5000 }), 5000, 'quiet'],
  ['a listener', listener('Bus', 'order'), 0, 'quiet'],
])('at teardown, %s', (_, facts, overdueMs, standing) => {
  expect(atTeardown(facts, overdueMs, 100)).toBe(standing);
});

test.each([
  ["an unref'd timer", left('timer'), true, 'error'],
  ['a node', node(), true, 'nothing'],
  ['a closing socket that was not waited for', left('socket', { state: 'closing' }), false, 'warning'],
  ['a closing socket that was waited for', left('socket', { state: 'closing' }), true, 'error'],
  ["a library's listener on the document", listener('document', 'click', { madeBy: 'dependency' }), true, 'warning'],
  ["the project's listener on the document", listener('document', 'click'), true, 'error'],
])('in strict mode or a scope, %s', (_, facts, hasWaited, level) => {
  expect(levelOf(atOnce(facts, hasWaited))).toBe(level);
});

describe('what does not hold the process open', () => {
  const replayed = (grew, total, doubt) => ({ replays: { grew, total }, realRuns: 1, doubt });

  test('is an error with its true counts, if replays added more', () => {
    expect(quietInTest(node(), replayed(17, 17), 'replay')).toEqual({ ...EVERY_RUN, runs: { grew: 17, total: 17 } });
  });

  test('is set-up if they did not', () => {
    expect(levelOf(quietInTest(left('fd'), replayed(0, 0), 'replay'))).toBe('nothing');
  });

  test('is a warning that says why, if replays may repeat what a program does once', () => {
    expect(quietInTest(node(), replayed(9, 9, 'why'), 'replay')).toMatchObject({ uncertain: true, notes: ['why'] });
  });

  test.each([
    ['a listener', listener('Bus', 'order'), 1, 'off', 'warning'],
    ['a listener, where snapshots decide', listener('Bus', 'order'), 1, 'snapshot', 'error'],
    ['an exit listener', listener('process', 'exit'), 1, 'off', 'nothing'],
    ['a dropped descriptor', left('fd'), 1, 'replay', 'error'],
    ['a database that is still in use', left('database', { isReferenced: true }), 1, 'replay', 'warning'],
    ['a database from each of three tests', left('database', { isReferenced: true }), 3, 'observe', 'error'],
    ['a listener from each of two tests', listener('Bus', 'order'), 2, 'observe', 'warning'],
    ['a listener from each of three tests', listener('Bus', 'order'), 3, 'observe', 'error'],
    ['the same on a closed server', listener('Server', 'request', { isOnClosedSource: true }), 3, 'observe', 'nothing'],
    ["a library's one listener", listener('Client', 'error', { madeBy: 'dependency' }), 1, 'observe', 'nothing'],
    ["a library's listener from each test", listener('Client', 'error', { madeBy: 'dependency' }), 3, 'off', 'error'],
    ['a worker from each of three tests', left('worker'), 3, 'replay', 'error'],
    ['a node', node(), 1, 'replay', 'nothing'],
    ['a node from each of three tests', node(), 3, 'replay', 'error'],
    ['a style rule from each of many tests', node({ isStyle: true }), 30, 'observe', 'nothing'],
  ])('with no replays, %s', (_, facts, realRuns, heap, level) => {
    expect(levelOf(quietInTest(facts, { realRuns }, heap))).toBe(level);
  });

  test("in a suite's hooks, only what is scarce is a leak, unless their replay left none", () => {
    const levels = [
      quietInSuite(listener('Bus', 'order'), replayed(2, 2)),
      quietInSuite(left('fd'), { realRuns: 1 }),
      quietInSuite(left('fd'), replayed(0, 0)),
    ];
    expect(levels.map(levelOf)).toEqual(['nothing', 'error', 'nothing']);
  });

  test('a site repeats only if no pass saw it stop, and its runs add up', () => {
    const pass = (runs, ...sites) => new Map(sites.map((site) => [site, { grew: runs, total: runs }]));
    const repeating = stillRepeating(pass(2, 'leak', 'pool'), pass(16, 'leak', 'late'));
    expect([...repeating]).toMatchObject([['leak', { grew: 18, total: 18 }]]);
  });
});

test("only a library's timeout may be its set-up on first use", () => {
  const timers = [{ madeBy: 'dependency', timeoutMs: 3000 }, { madeBy: 'dependency' }, { timeoutMs: 3000 }];
  expect(timers.map((more) => mayBeFirstUse(left('timer', more)))).toEqual([true, false, false]);
});

test.each([
  ["the project's, of 2 s", { timeoutMs: 2000 }, 'warning'],
  ["the project's, of 10 s", { timeoutMs: 10_000 }, 'error'],
  ["the project's, of 2 s, in a poll", { timeoutMs: 2000, setsItselfAgain: true }, 'error'],
  ["a dependency's, of 2 s", { timeoutMs: 2000, madeBy: 'dependency' }, 'nothing'],
  ["a dependency's, of 5 min", { timeoutMs: 300_000, madeBy: 'dependency', calledByProject: true }, 'error'],
  ['the same, in work of its own', { timeoutMs: 300_000, madeBy: 'dependency', calledByProject: false }, 'warning'],
  ["the test's own, of 2 s", { timeoutMs: 2000, madeBy: 'test-code' }, 'error'],
])('a timeout that is left: %s', (_, facts, level) => {
  expect(levelOf(forTimeout(left('timer', facts), { evidence: 'fired-late' }))).toBe(level);
});

describe('whoever made it', () => {
  test.each([
    [['test', 'project', 'test'], 'test-double'],
    [['test', 'dependency', 'test'], 'test-code'],
    [['project', 'test'], 'project'],
    [['test-tool', 'test'], 'test-tool'],
    [['dependency', 'project'], 'dependency'],
  ])('%j is %s', (stack, maker) => {
    expect(madeBy(stack)).toBe(maker);
  });

  test.each([
    ["a double's listener, since its emitter is real", listener('Bus', 'order', { madeBy: 'test-double' }), 'error'],
    ["a double's interval", left('timer', { madeBy: 'test-double' }), 'error'],
    ["a double's timeout", left('timer', { madeBy: 'test-double', timeoutMs: 500 }), 'warning'],
    ["a test tool's node", node({ madeBy: 'test-tool' }), 'warning'],
    ["a test tool's server", left('server', { madeBy: 'test-tool' }), 'error'],
    ["the test's own node", node({ madeBy: 'test-code' }), 'error'],
  ])('%s', (_, facts, level) => {
    expect(levelOf(byItsMaker(facts, EVERY_RUN))).toBe(level);
  });
});

describe('one cause is one finding', () => {
  const leak = (facts, call, verdict = EVERY_RUN) => ({ facts, call, verdict });

  test("a pipe's listeners are one, named for the unpipe", () => {
    const piped = ['error', 'unpipe', 'close'].map((event) => leak(listener('Sink', event), 'pipe'));
    const groups = byCause([...piped, leak(listener('Sink', 'drain'), 'another call')]);
    expect(groups.map((group) => group.map(({ facts }) => facts.on.event))).toEqual([
      ['unpipe', 'error', 'close'],
      ['drain'],
    ]);
  });

  test('a closed server that waits for a leaked socket is not one', () => {
    const [server, socket] = [leak(left('server', { state: 'closing' })), leak(left('socket'))];
    expect(byCause([server, socket])).toEqual([[socket]]);
    expect(byCause([server])).toEqual([[server]]);
  });

  test('a portal belongs to the component that a test tool keeps mounted', () => {
    const container = leak(node({ madeBy: 'test-tool' }), undefined, { ...EVERY_RUN, keptBy: 'test-tool' });
    const [portal, own] = [leak(node()), leak(node({ madeBy: 'test-code' }))];
    expect(byCause([portal, container, own])).toEqual([[container, portal], [own]]);
  });
});

describe('WebAssembly memory', () => {
  const passes = (runs, ...sizes) => sizes.map((bytes) => ({ runs, bytes, mayBeFreed: false }));

  test.each([
    ['grows in four long passes', passes(125, 4000, 4000, 4000, 4000), 'leak'],
    ['grows far in four short passes', passes(2, 3e6, 3e6, 3e6, 3e6), 'leak'],
    ['stops at a limit', passes(125, 4000, 4000, 0), 'no leak'],
    ['gains a few bytes', passes(125, 16, 16, 16, 16), 'no leak'],
    ['has not been run enough', passes(4, 4000, 4000, 4000, 4000), 'undecided'],
    [
      'is changed by a teardown',
      [...passes(125, 4e3, 4e3, 4e3), { runs: 125, bytes: 4e3, mayBeFreed: true }],
      'may be freed',
    ],
  ])('that %s', (_, measured, verdict) => {
    expect(judgeWasm(measured)).toBe(verdict);
  });

  test('a large leak needs few runs', () => {
    expect([100, 65_536, 50e6].map(runsPerPass)).toEqual([125, 32, 2]);
  });

  test('the totals are the measured ones', () => {
    expect(totalsOf(passes(10, 100, 50)).map(({ run, total }) => [run, total])).toEqual([
      [0, 0],
      [10, 100],
      [20, 150],
    ]);
  });
});
