test('loads compiled TypeScript on first use', () => {
  expect(require('tslib').__assign({}, { id: 1 })).toEqual({ id: 1 });
});
