import { test } from 'vitest';

const seen = [];

test('leaky', () => {
  seen.push({ at: 'node' });
});

test('clean', () => {});
