const shop = require('./shop.cjs');

const own = [];
const lines = [];
const logger = { info: (line) => lines.push(line) };

describe('shop', () => {
  for (const name of ['place', 'logIn', 'print', 'undoable', 'subscribe', 'pipe', 'poll', 'open']) {
    test(name, () => void shop[name]());
  }
});
test('fills a double', () => void shop.log(logger));
test('keeps its own', () => void own.push({ at: 'first' }));
test('sets a global', () => {
  globalThis.shopName = 'corner';
});
test('polls on purpose', () => void setInterval(() => {}, 90_000).unref());
test('is clean', () => {});
test.skip('is skipped', () => {});
let runs = 0;
test('passes once', () => expect(++runs).toBe(1));
