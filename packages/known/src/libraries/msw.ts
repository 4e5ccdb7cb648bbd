import type { KnownLibrary } from '../library.ts';

export default {
  name: 'Mock Service Worker, and the interceptors that Nock shares',
  tested: 'msw 2',
  role: 'test-tool',
  packages: /^(msw|@mswjs\/.+)$/,
  remedy: 'call server.resetHandlers() in afterEach and server.close() in afterAll; with Nock, nock.cleanAll()',
} satisfies KnownLibrary;
