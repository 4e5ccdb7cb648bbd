import { runInNewContext } from 'node:vm';
import { expect, onTestFinished, test } from 'vitest';
import { CollectionWatch, moveToNewKey, pad } from '../../src/index.ts';

/** A watch on a realm of its own, where every statement is `whose`. */
function watching(whose) {
  const realm = runInNewContext('globalThis');
  const builtIn = realm.Array.prototype.push;
  const watch = new CollectionWatch({ realm, captureStack: () => ['statement'], whose: () => whose, placeOf: String });
  onTestFinished(() => watch.close());
  const run = (name, work, isReal = true) => {
    watch.runStarts(name, isReal);
    work();
    watch.runEnded();
  };
  const left = (name) => Object.fromEntries(watch.holdersOf(name)[0].leftByRealRuns());
  return { realm, builtIn, watch, run, left, list: new realm.Array() };
}

test("follows the project's holder from its first addition, and a dependency's from its second run", () => {
  for (const [whose, followed] of [
    ['project', 1],
    ['other', 0],
    ['ignored', 0],
  ]) {
    const { watch, run, list, left } = watching(whose);
    run('a', () => list.push({}, {}));
    expect(watch.holdersOf('a')).toHaveLength(followed);
    run('b', () => list.push({}));
    if (whose === 'ignored') expect(watch.holdersOf('b')).toEqual([]);
    else expect(left('b')).toEqual({ a: 2, b: 1 });
  }
});

test('knows whose entry a later test removed', () => {
  const { run, list, left } = watching('project');
  run('mounts', () => list.push({}));
  run('leaks', () => list.push({}));
  run('disposes', () => list.shift());
  expect(left('leaks')).toEqual({ mounts: 0, leaks: 1 });
});

test('a list that is emptied before each test keeps one entry, though they are equal', () => {
  const { run, list, left } = watching('project');
  for (const name of ['a', 'b', 'c']) run(name, () => list.splice(0) && list.push('the same'));
  expect(left('a')).toEqual({ a: 0, b: 0, c: 1 });
});

test('counts the replays that grew, also once their entries are taken out, until the holder is emptied', () => {
  const { watch, run, list } = watching('other');
  for (const adds of [true, true, false, true]) run('a', () => adds && list.push({}), false);
  const [holder] = watch.holdersOf('a');
  holder.takeOutReplaysOf('a');
  expect([list.length, holder.growthBy('a').grew]).toEqual([0, 3]);
  run('a', () => list.push({}), false);
  list.length = 0;
  expect(holder.growthBy('a').grew).toBe(0);
});

test('gives a hot loop the built-in methods, and takes up again after it', async () => {
  const { realm, builtIn, watch, list } = watching('project');
  watch.runStarts('a', true);
  const scratch = new realm.Array();
  for (let index = 0; index < 100_000; index++) scratch.push(index);
  expect(realm.Array.prototype.push).toBe(builtIn);
  await null;
  list.push({});
  watch.runEnded();
  expect(watch.holdersOf('a').map(({ readable }) => readable)).toContain(list);
});

test('the wrappers look like the built-in methods, and go when it closes', () => {
  const { realm, builtIn, watch } = watching('project');
  const { push } = realm.Array.prototype;
  expect([push.name, push.length, String(push), 'prototype' in push]).toEqual(['push', 1, String(builtIn), false]);
  watch.close();
  expect(realm.Array.prototype.push).toBe(builtIn);
});

test('an entry can be moved to a new key, and padding is taken out again', () => {
  const map = new Map([['user-1', 'hits']]);
  moveToNewKey(map, 'user-1');
  expect([map.has('user-1'), ...map.values()]).toEqual([false, 'hits']);
  const unpad = pad(map, 10);
  expect(map.size).toBe(11);
  unpad();
  expect(map.size).toBe(1);
});
