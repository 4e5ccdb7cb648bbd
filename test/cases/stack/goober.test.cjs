// @vitest-environment jsdom
const { css } = require('goober');

test('makes a class for a style', () => {
  expect(css({ color: 'red' })).toMatch(/^go\d+$/);
});
