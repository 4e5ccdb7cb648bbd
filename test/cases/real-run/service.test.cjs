const service = require('./service.cjs');

const three = ['a', 'b', 'c'];

test.each(three)('leaks order %s', (id) => service.placeOrder({ id }));
test('starts a job', () => service.startJob());
test.each(['ann', 'bob'])('logs in %s', (user) => service.logIn(user));
test.each(three)('rejects query %s', () => expect(() => service.query('')).toThrow());
test.each(['en', 'de', 'fr'])('shows a price in %s', (locale) => void service.price(locale, 7));
test.each(three)('audits %s', (id) => service.audit({ id }));
test.each(three)('borrows connection %s', () => service.withConnection(() => {}));
test.each(three)('loads plug-in %s', (name) => {
  require(`./plug-in-${name}.cjs`);
  service.withConnection(() => {});
});

describe.each(three)('cart %s', (name) => {
  let cart;
  beforeEach(() => {
    cart = new service.Cart();
  });
  test(`gains line ${name}`, () => cart.add(`tea-${name}`));
});
