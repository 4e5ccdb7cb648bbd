import { expect, test } from 'vitest';
import { patch, wrapClass } from '../../src/patch.ts';

const noting = (entries) => (call) => {
  entries.push(call.entry);
  return call.proceed();
};

test('patches that lie over each other both see the function that the user called', () => {
  const entries = [];
  const counter = {
    base: 40,
    add(number) {
      return this.base + number;
    },
  };
  patch(counter, 'add', noting(entries));
  patch(counter, 'add', noting(entries));
  expect(counter.add(2)).toBe(42);
  expect(entries).toEqual([counter.add, counter.add]);
});

test('so do those of a class, which can still be extended', () => {
  const entries = [];
  class Thread {
    constructor(name) {
      this.made = [name, new.target];
    }
  }
  const Wrapped = wrapClass(wrapClass(Thread, noting(entries)), noting(entries));
  class Pooled extends Wrapped {}
  expect(new Wrapped('a').made).toEqual(['a', Thread]);
  expect(new Pooled('b').made).toEqual(['b', Pooled]);
  expect(entries).toHaveLength(4);
  expect(new Set(entries).size).toBe(1);
});
