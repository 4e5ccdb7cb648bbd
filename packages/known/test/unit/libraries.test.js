import { beforeEach, expect, test } from 'vitest';
import { LIBRARIES } from '../../src/libraries.ts';
import { setProjectCode, whoseCode } from '../../src/whose-code.ts';

beforeEach(() => setProjectCode('/app'));

test.each([
  ['sinon', 'test-tool', /restore/],
  ['nock', 'test-tool', /cleanAll/],
  ['msw', 'test-tool', /resetHandlers/],
  ['@mswjs/data', 'test-tool', /drop\(db\)/],
  ['@testing-library/react', 'test-tool', /cleanup/],
  ['@vue/test-utils', 'test-tool', /enableAutoUnmount/],
  ['@emotion/sheet', 'dependency', /inline style/],
])('%s is a %s, with its own remedy', (name, whose, remedy) => {
  expect(whoseCode(`/app/node_modules/${name}/index.js`)).toMatchObject({
    whose,
    library: { remedy: expect.stringMatching(remedy) },
  });
});

test.each([
  ['@next/swc-linux-x64-gnu/next-swc.linux-x64-gnu.node#transformSync', true],
  ['@rolldown/binding-linux-x64-gnu/rolldown-binding.linux-x64-gnu.node#BindingBundler', false],
  ['@parcel/watcher-linux-x64-glibc/watcher.node#subscribe', true],
  ['@parcel/watcher-linux-x64-glibc/watcher.node#writeSnapshot', false],
  ['@swc/core-darwin-arm64/swc.darwin-arm64.node', true],
  ['better-sqlite3/build/Release/better_sqlite3.node', false],
])('whether the addon %s is harmless is %s', (path, isHarmless) => {
  expect(LIBRARIES.some(({ harmlessAddons }) => harmlessAddons?.test(`/app/node_modules/${path}`))).toBe(isHarmless);
});

test.each([
  ['@mswjs/interceptors', 'MockHttpSocket', true],
  ['@mswjs/interceptors', 'freeParser', true],
  ['@mswjs/interceptors', 'createResponse', false],
  ['another', 'freeParser', false],
])('whether what %s allocates in %s is its own is %s', (name, functionName, isOwn) => {
  const allocator = { url: `/app/node_modules/${name}/index.js`, functionName };
  expect(LIBRARIES.some(({ replays }) => replays?.isOwnAllocation(allocator))).toBe(isOwn);
});
