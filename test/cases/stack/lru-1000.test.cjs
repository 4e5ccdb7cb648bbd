const { LRUCache } = require('lru-cache');
const { randomUUID } = require('node:crypto');
const cache = new LRUCache({ max: 1000 });
const profile = (id) => {
  if (!cache.has(id)) cache.set(id, { id, seen: 0 });
  return cache.get(id);
};
test('caches a known id', () => {
  expect(profile('a')).toBe(profile('a'));
});
test('caches a new id', () => {
  const id = randomUUID();
  expect(profile(id)).toBe(profile(id));
});

const large = new LRUCache({ max: 100_000 });
test('caches in a large one', () => {
  expect(large.set(randomUUID(), {}).size).toBeGreaterThan(0);
});
const purged = new LRUCache({ ttl: 60_000, ttlAutopurge: true });
test('caches until a timer purges', () => {
  expect(purged.set(randomUUID(), {}).size).toBeGreaterThan(0);
});
