const shop = require('./shop.cjs');

test('leaks a subscriber', () => {
  shop.subscribe(() => {});
});
test('leaks an inbox', () => shop.openInbox());
test('notifies what others leaked', () => shop.announce());
test('leaks a cart', () => {
  new shop.Cart();
});
test('leaks a receipt', () => shop.print());
test('leaks in three runs of four', () => shop.visit());

test('leaks on an error path', () => {
  expect(() => shop.checkOut({ total: -1 })).toThrow();
});

const kept = [];
test('leaks into its own list', () => {
  kept.push({});
});

const rows = [];
const repository = {
  async save(row) {
    await null;
    rows.push(row);
  },
};
test('fills a double', () => shop.pay(7, repository));

let chain;
test('leaks a chain beside a double', async () => {
  await shop.pay(7, repository);
  chain = { chain };
});

const toClose = new Set();
const closeAll = () => {
  for (const close of toClose) close();
};
afterAll(closeAll);
test('lists its own clean-up', () => {
  toClose.add(() => {});
});

test('adds only when it is replayed', () => shop.send());
test('sets the flag for good', () => shop.send(true));
