import { expect, test } from 'vitest';
import { heapProject, resultOf } from './support/heap-project.js';

test("a census lists one sandbox's collections, and survives others that were just collected", async () => {
  const found = await resultOf(heapProject(['sandboxes.cjs']), ['sandboxes.cjs']);
  expect(found).toEqual(Array(5).fill(['kept']));
});
