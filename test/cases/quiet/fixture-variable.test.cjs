// The last fixture stays in a describe-level variable; each run replaces it.
describe('cart', () => {
  let cart;
  beforeEach(() => {
    cart = { lines: new Map([['tea', { quantity: 1 }]]) };
  });
  test('adds a line', () => {
    cart.lines.set('milk', { quantity: 2 });
    expect(cart.lines.size).toBe(2);
  });
  test('starts with one line', () => {
    expect(cart.lines.size).toBe(1);
  });
});
