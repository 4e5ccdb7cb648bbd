import { expect, test } from 'vitest';
import { Scheduler } from '../../src/replay/scheduler.ts';

const file = { name: 'file', parent: undefined };
const inner = { name: 'inner', parent: file };
const [first, second, third] = [
  ['first', inner],
  ['second', inner],
  ['third', file],
].map(([name, parent]) => ({ name, parent, concurrent: false }));

/** Runs `work` on a scheduler whose replayer only notes its calls, and fails what `failures` names. */
async function scheduled(work, { failures = {}, budgetMs = 1000 } = {}) {
  const calls = [];
  const replayer = {
    async withinSuite({ name }, body) {
      calls.push(`open ${name}`);
      if (failures[name]) return { message: failures[name] };
      await body();
      calls.push(`close ${name}`);
    },
    async runTest({ name }) {
      calls.push(name);
      return failures[name] && { message: failures[name] };
    },
  };
  const nothing = () => undefined;
  const session = {
    replayer,
    openSuites: new Set(),
    resources: { replayStarted: nothing, replayEnded: nothing },
    containment: { takeIncident: nothing },
    progress: { update: nothing },
  };
  const scheduler = new Scheduler();
  const candidates = [first, second, third].map((one) => scheduler.add(one, { weight: 0, durationMs: 100 }));
  const replayEach = async (neighbours) => {
    for (const candidate of neighbours) await scheduler.replay(candidate);
  };
  await scheduler.during(session, budgetMs, () => work({ scheduler, candidates, replayEach }));
  return { calls: calls.join(', '), candidates };
}

test('a pass opens each suite once, and keeps the order of the real run', async () => {
  const { calls, candidates } = await scheduled(({ scheduler, candidates, replayEach }) =>
    scheduler.pass(candidates.toReversed(), replayEach),
  );
  expect(calls).toBe('open file, open inner, first, second, close inner, third, close file');
  expect(candidates.map(({ runs }) => runs)).toEqual([1, 1, 1]);
});

test('passes within shared suites do not repeat their hooks', async () => {
  const { calls } = await scheduled(({ scheduler, candidates: [one, other], replayEach }) =>
    scheduler.withinSharedSuites([one, other], async () => {
      await scheduler.pass([one], replayEach);
      await scheduler.pass([other], replayEach);
    }),
  );
  expect(calls).toBe('open file, open inner, first, second, close inner, close file');
});

test('a test that fails is stopped with the reason, and is not run again', async () => {
  const { calls, candidates } = await scheduled(({ scheduler, candidates }) => scheduler.repeat(candidates[2], 3), {
    failures: { third: 'expected 2 to be 1\n  at somewhere' },
  });
  expect(calls).toBe('open file, third, close file');
  expect(candidates[2].stopped).toMatchObject({
    cause: 'failed',
    reason: 'it fails when run again',
    detail: 'expected 2 to be 1',
  });
});

test('a probe that fails is not held against the test', async () => {
  const { candidates } = await scheduled(
    async ({ scheduler, candidates }) => expect(await scheduler.replay(candidates[0], { isProbe: true })).toBe(false),
    { failures: { first: 'the token has expired' } },
  );
  expect(candidates[0]).toEqual(expect.not.objectContaining({ stopped: expect.anything() }));
});

test("a hook that fails stops its suite's tests and no other", async () => {
  const { candidates } = await scheduled(
    ({ scheduler, candidates, replayEach }) => scheduler.pass(candidates, replayEach),
    {
      failures: { inner: 'the pool has ended' },
    },
  );
  const reason = 'its beforeAll hook fails when run again';
  expect(candidates.map(({ stopped }) => stopped?.reason)).toEqual([reason, reason, undefined]);
});

test('the first reason stands, unless a later one is its cause', async () => {
  await scheduled(async ({ scheduler, candidates: [one] }) => {
    scheduler.stop(first, { cause: 'failed', reason: 'it fails' });
    scheduler.stop(first, { cause: 'declined', reason: 'later' });
    expect(one.stopped.cause).toBe('failed');
    scheduler.stop(first, { cause: 'refused', reason: 'it was refused' }, true);
    expect(one.stopped.cause).toBe('refused');
  });
});

test('runs that would overrun the budget are not begun', async () => {
  await scheduled(
    async ({ scheduler, candidates: [one] }) =>
      expect([10, 1e6].map((runs) => scheduler.hasTimeFor(one, runs))).toEqual([true, false]),
    { budgetMs: 600_000 },
  );
});
