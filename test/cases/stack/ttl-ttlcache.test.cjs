const { TTLCache } = require('@isaacs/ttlcache');
const { randomUUID } = require('node:crypto');
const tokens = new TTLCache({ max: 10000, ttl: 60000 });
test('keeps a token', () => {
  const id = randomUUID();
  tokens.set(id, { user: 1 });
  expect(tokens.get(id).user).toBe(1);
});
test('misses', () => {
  expect(tokens.get('none')).toBeUndefined();
});
