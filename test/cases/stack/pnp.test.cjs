// Yarn has installed the project in `pnp`, whose one dependency is read from a zip archive.
require('./pnp/.pnp.cjs').setup();
const { greet } = require('./pnp/index.cjs');

test('reads a file of a zipped package', () => {
  expect(greet('Bo')).toBe('Hello, Bo');
});
