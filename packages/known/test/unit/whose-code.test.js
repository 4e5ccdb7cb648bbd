import { beforeEach, expect, test } from 'vitest';
import { LIBRARIES } from '../../src/libraries.ts';
import { portablePath } from '../../src/script-path.ts';
import { originOf, setProjectCode, whoseCode } from '../../src/whose-code.ts';

beforeEach(() => setProjectCode('/test/app', '/test/app/checks/orders.js'));

test.each([
  ['file:///test/app/src/a%20b.ts?v=1', 'project'],
  ['/test/app/src/a.ts?vitest=123', 'project'],
  ['/test/app/src/contest/latest.ts', 'project'],
  ['/test/linked-workspace/src/a.ts', 'project'],
  ['/test/app/.yarn/__virtual__/ui-virtual-0a1b/1/packages/ui/a.js', 'project'],
  ['/test/app/src/a.spec.tsx', 'test'],
  ['/test/app/test/fakes/logger.js', 'test'],
  ['/test/app/src/__mocks__/db.js', 'test'],
  ['/test/app/checks/orders.js', 'test'],
  ['/test/app/node_modules/.pnpm/ws@8/node_modules/ws/a.js', 'dependency', 'ws'],
  ['/home/me/.yarn/berry/cache/ws-npm-8.zip/node_modules/ws/test/a.js', 'dependency', 'ws'],
  ['/test/app/node_modules/vitest/node_modules/debug/index.js', 'dependency', 'debug'],
  ['/test/app/node_modules/.vite/deps/chunk.js', 'dependency'],
  ['/test/app/node_modules/jest-fetch-mock/a.js', 'dependency', 'jest-fetch-mock'],
  ['/test/app/node_modules/sinon/lib/sinon.js', 'test-tool', 'sinon'],
  ['/test/app/node_modules/jsdom/lib/api.js', 'test-tool', 'jsdom'],
  ['C:\\app\\node_modules\\@vitest\\spy\\a.js', 'runner', '@vitest/spy'],
  ['/test/app/node_modules/jest-circus/a.js', 'runner', 'jest-circus'],
  ['/test/app/.pnp.cjs', 'node'],
  ['wasm://wasm/00ab', 'node'],
  ['node:internal/timers', 'node'],
])('%s is %s code', (url, whose, name) => {
  expect([whoseCode(url).whose, whoseCode(url).package]).toEqual([whose, name]);
});

test('a project under a node_modules folder is still the project', () => {
  setProjectCode('/host/node_modules/app');
  expect(whoseCode('/host/node_modules/app/src/a.js')).toEqual({ whose: 'project' });
  expect(whoseCode('/host/node_modules/app/node_modules/ws/a.js').package).toBe('ws');
  expect(whoseCode('/host/node_modules/ws/a.js').whose).toBe('dependency');
});

test('reports have four origins, and paths from the root', () => {
  expect(['/test/app/a.test.js', '/test/app/node_modules/sinon/a.js'].map(originOf)).toEqual(['project', 'dependency']);
  expect(portablePath('file:///app/src/a%20b.ts?v=1', '/app')).toBe('src/a b.ts');
  expect(portablePath('/shared/a.ts', '/app')).toBe('../shared/a.ts');
});

test('every library has a name of its own and the versions tested', () => {
  expect(new Set(LIBRARIES.map(({ name }) => name)).size).toBe(LIBRARIES.length);
  expect(LIBRARIES.filter(({ tested }) => !tested)).toEqual([]);
});
