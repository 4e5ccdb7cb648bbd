const office = require('./office.cjs');

describe('office', () => {
  for (const name of ['write', 'receive', 'file', 'view', 'sha256', 'subscribe', 'poll']) {
    test(name, () => void office[name]());
  }
});
test('is clean', () => {});
test.skip('is skipped', () => {});
let runs = 0;
test('passes once', () => expect(++runs).toBe(1));
