import { leakChecker } from 'leaktight';
import { expect, test } from 'vitest';
import { fixedLogOut, leakyLogOut, logIn } from './sessions.ts';

test('leaky: the session outlives the log-out', () => {
  using _checker = leakChecker();
  const session = logIn('guest');
  expect(session.user).toBe('guest');
  leakyLogOut(session);
});

test('fixed: the log-out forgets the session', () => {
  using checker = leakChecker();
  const session = checker.watch(logIn('guest'), 'session');
  expect(session.user).toBe('guest');
  fixedLogOut(session);
});
