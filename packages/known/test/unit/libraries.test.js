import { beforeEach, expect, test } from 'vitest';
import { LIBRARIES } from '../../src/libraries.ts';
import { setProjectCode, whoseCode } from '../../src/whose-code.ts';

beforeEach(() => setProjectCode('/app'));

test.each(LIBRARIES.filter(({ name }) => name !== 'leaktight'))(
  '$name states the versions that it was tested with',
  ({ tested }) => {
    expect(tested).toMatch(/\d/);
  },
);

test.each([
  ['sinon', 'test-tool', /restore/],
  ['nock', 'test-tool', /cleanAll/],
  ['msw', 'test-tool', /resetHandlers/],
  ['@testing-library/react', 'test-tool', /cleanup/],
  ['@vue/test-utils', 'test-tool', /enableAutoUnmount/],
  ['@emotion/sheet', 'dependency', /inline style/],
])('%s is a %s, with its own remedy', (name, whose, remedy) => {
  expect(whoseCode(`/app/node_modules/${name}/index.js`)).toMatchObject({
    whose,
    library: { remedy: expect.stringMatching(remedy) },
  });
});
