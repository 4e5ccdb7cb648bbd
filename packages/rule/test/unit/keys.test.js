import { expect, test } from 'vitest';
import { classifyKeys } from '../../src/index.ts';

const NOW = 1_800_000_000_000;
const PROGRAM = ['en', 'de-DE', 'GET', 'users', 'id', 'user', 'cart', 'title', '404'];

test.each([
  ['objects', [{ type: 'object' }]],
  ['programs', [{ type: 'function' }, { type: 'other' }]],
  ['programs', ['en', 'de-DE', 'GET /users/:id', 'en:cart.title', 404]],
  ['callers', ['user-1']],
  ['callers', ['en', 'ann']],
  ['callers', ['user:7', 'user:8']],
  ['callers', ['k97', 'k98', 'k99']],
  ['callers', ['3f2a9c1e7b5d-1', '3f2a9c1e7b5d-2']],
  ['callers', ['alexandra', 'christopher', 'maximilian']],
  ['unrepeatable', ['03d33d2f-5878-4935-a029-7c1be0f1d1aa', 'c9b1e6f0-2a47-4d0e-9f55-1b7e3a60c2d4']],
  ['unrepeatable', ['key-0.7263517309412', 'key-0.1150837764203']],
  ['unrepeatable', [`req-${NOW - 5}`, `req-${NOW - 2}`]],
])('%s: %j', (kind, keys) => {
  expect(classifyKeys(keys, (word) => PROGRAM.includes(word), NOW)).toBe(kind);
});
