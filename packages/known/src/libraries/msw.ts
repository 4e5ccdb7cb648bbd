import type { KnownLibrary } from '../library.ts';

const INTERCEPTORS = /@mswjs[\\/]interceptors[\\/]/;

export default {
  name: 'Mock Service Worker, and the interceptors that Nock shares',
  tested: 'msw 2, @mswjs/interceptors 0.41',
  role: 'test-tool',
  packages: /^(msw|@mswjs\/.+)$/,
  remedy: 'call server.resetHandlers() in afterEach and server.close() in afterAll; with Nock, nock.cleanAll()',
  // The socket that stands in for each request opens two of Node's HTTP parsers. It resets them, but never closes them.
  replays: {
    isOwnAllocation: ({ url, functionName }) =>
      /^(MockHttpSocket|freeParser)$/.test(functionName) && INTERCEPTORS.test(url),
  },
} satisfies KnownLibrary;
