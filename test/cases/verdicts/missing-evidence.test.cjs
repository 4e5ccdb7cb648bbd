const { randomUUID } = require('node:crypto');
const { record, note, put, remember, insert } = require('./lib/stores.cjs');
const { nextKey } = require('./lib/keys.cjs');

const wait = (ms) => new Promise((done) => setTimeout(done, ms));

test('a list capped at 1,000', () => record());

test('a hundred keys that come round again', async () => {
  note(nextKey());
  await wait(5);
});

test('leaks past an eviction that removes nothing', () => put());

test('leaks under random keys, in a slow test', async () => {
  await wait(100);
  remember({ id: randomUUID() });
});

for (const name of ['ann', 'bob']) test(`leaks a row for ${name}`, () => insert('user', { id: randomUUID(), name }));
