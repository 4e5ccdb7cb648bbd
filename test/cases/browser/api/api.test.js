import { allowLeaks, checkpoint, configure, expectNoLeaks, leakChecker, skipReplay } from 'leaktight';
import { describe, expect, test } from 'vitest';
import { closeOnEscape, followScheme, preview } from '../src/widgets.js';

configure({ levels: { 'object-url': 'warn' } });

test('clean by configure', () => void preview(false));

describe('a suite', () => {
  allowLeaks('known', { name: /^key/ });

  test('clean by its suite', () => void closeOnEscape(false));

  test('leaky beyond what its suite allows', () => void followScheme(false));
});

test('clean by a function', () => {
  allowLeaks('known', (leak) => leak.name === 'change');
  followScheme(false);
});

let runs = 0;

test('clean, and run once', () => {
  skipReplay('it counts');
  expect(++runs).toBe(1);
});

test('clean by expectNoLeaks', () => expectNoLeaks(() => closeOnEscape(true)()));

test('leaky by expectNoLeaks', () => expectNoLeaks(() => closeOnEscape(false)));

test('clean by toLeak', async () => {
  const kept = [];
  await expect(() => kept.push({})).toLeak();
  await expect(() => followScheme(true)()).not.toLeak();
});

test('clean scope', async () => {
  await using _ = leakChecker();
  closeOnEscape(true)();
});

test('leaky scope', async () => {
  let close;
  try {
    await using _ = leakChecker();
    close = closeOnEscape(true);
  } finally {
    close();
  }
});

test('clean, and told what needs Node', () => {
  expect(() => checkpoint()).toThrow("checkpoint() does not work in a browser's page");
  expect(() => leakChecker().dispose()).toThrow('write `await using`');
});
