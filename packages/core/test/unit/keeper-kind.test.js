import { setProjectCode } from '@leaktight/known';
import { beforeEach, expect, test } from 'vitest';
import { keeperKindOf } from '../../src/keeping/keeper-kind.ts';

const installed = (name) => `/app/node_modules/${name}/index.js`;
const [SOURCE, TEST, RUNNER] = ['/app/src/orders.js', '/app/src/orders.test.js', installed('@vitest/runner')];

beforeEach(() => setProjectCode('/app'));

test.each([
  ['code', [SOURCE, TEST, RUNNER]],
  ['code', [installed('cache'), SOURCE, TEST]],
  ['test-code', [TEST, RUNNER]],
  ['test-code', [TEST, installed('co'), RUNNER]],
  ['test-code', ['/app/test/helpers.js', 'node:events', TEST, RUNNER]],
  ['test-double', [TEST, SOURCE, TEST, RUNNER]],
  ['test-double', ['/app/__mocks__/logger.js', installed('queue'), TEST]],
  ['test-tool', [installed('sinon'), TEST]],
  ['own-records', [RUNNER, TEST]],
  ['unknown', [installed('compiler'), RUNNER]],
  ['unknown', ['node:async_hooks', SOURCE]],
  ['unknown', []],
])('%s: %j', (kind, urls) => {
  expect(keeperKindOf(urls.map((url) => ({ url })))).toBe(kind);
});
