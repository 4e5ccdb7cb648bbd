// First use fills a cache, loads a module and adds one process listener.
const formats = new Map();
let hooked = false;
function price(locale, amount) {
  if (!formats.has(locale)) formats.set(locale, new Intl.NumberFormat(locale));
  if (!hooked) {
    hooked = true;
    process.on('exit', () => {});
  }
  return formats.get(locale).format(amount);
}
test('formats', () => {
  expect(price('en-US', 1000)).toBe('1,000');
});
test('compresses', () => {
  expect(require('node:zlib').gzipSync('a').length).toBeGreaterThan(0);
});
