// These pass once, in this order, and not a second time.
let nextId = 0;
const users = new Map();
test('first id', () => {
  users.set(++nextId, { name: 'a' });
  expect(nextId).toBe(1);
});
test('second id', () => {
  users.set(++nextId, { name: 'b' });
  expect([...users.keys()]).toEqual([1, 2]);
});
