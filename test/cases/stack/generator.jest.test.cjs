// Only Jest takes a generator as a test.
test('waits in a generator', function* () {
  expect(yield Promise.resolve(1)).toBe(1);
});
