import { beforeAll, expect, test } from 'vitest';
import { heapProject, resultOf } from './support/heap-project.js';

let result;
beforeAll(async () => {
  result = await resultOf(await heapProject(['marks.cjs']), ['marks.cjs']);
});

test('a mark separates older objects from newer ones, in every space and realm', () => {
  const [first, second, third] = result.ids;
  expect(Math.min(...first)).toBeGreaterThan(0);
  expect(Math.max(...first)).toBeLessThanOrEqual(result.firstMark);
  expect(Math.min(...second)).toBeGreaterThan(result.firstMark);
  expect(Math.max(...second)).toBeLessThanOrEqual(result.secondMark);
  expect(Math.min(...third)).toBeGreaterThan(result.secondMark);
});

test("stopMarking ends V8's timer and keeps the ids; forgetObjectIds drops them too", () => {
  expect(result.afterStop).toEqual({ isNumbering: false, id: result.ids[0][0] });
  expect(result.afterForgetting).toEqual({ isNumbering: false, id: 0 });
});

test('objectsById returns the live objects of any realm and skips the rest', () => {
  expect(result.isFound).toEqual([2, true, true]);
});

test('a snapshot is refused once another session has made V8 forget the ids', () => {
  expect(result.afterDisconnect).toBe('ObjectIdsLostError');
});
