const { MemoryStore } = require('./store.cjs');

test('leaks the timer of a store', () => {
  const store = new MemoryStore(60_000);
  expect(store.hit('a')).toBe(1);
});

describe('with teardown', () => {
  let store;
  beforeEach(() => {
    store = new MemoryStore(60_000);
  });
  afterEach(() => store.close());

  test('closes its store', () => {
    expect(store.hit('a')).toBe(1);
  });
});
