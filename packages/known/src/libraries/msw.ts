import type { KnownLibrary } from '../library.ts';

const INTERCEPTORS = /@mswjs[\\/]interceptors[\\/]/;

interface Socket {
  destroyed?: boolean;
  _handle?: { close(): void } | null;
}

/**
 * The interceptors of msw 3 and Nock 15 answer on a real socket that never connects. They replace its `_destroy` with
 * one that does not close the handle, and an open handle keeps the socket and its whole request in memory.
 */
function abandonedSockets(): Socket[] {
  const sockets = (process as { _getActiveHandles?(): Socket[] })._getActiveHandles?.() ?? [];
  return sockets.filter(
    (socket) =>
      socket.destroyed &&
      Object.hasOwn(socket, '_destroy') &&
      socket._handle &&
      Object.hasOwn(socket._handle, 'connect'),
  );
}

function markSockets(): () => number {
  const seen = new WeakSet(abandonedSockets());
  return () => {
    const added = abandonedSockets().filter((socket) => !seen.has(socket));
    for (const socket of added) {
      seen.add(socket);
      socket._handle?.close();
    }
    // A handle closes in the next turn of the event loop.
    return added.length > 0 ? 1 : 0;
  };
}

export default {
  name: 'Mock Service Worker, and the interceptors that Nock shares',
  tested: 'msw 2, msw 3, @mswjs/interceptors 0.41, @mswjs/interceptors 0.45',
  role: 'test-tool',
  packages: /^(msw|@mswjs\/(?!data$).+)$/,
  remedy: 'call server.resetHandlers() in afterEach and server.close() in afterAll; with Nock, nock.cleanAll()',
  replays: {
    mark: markSockets,
    // In msw 2 and Nock 14, the stand-in for each request's socket opens two of Node's HTTP parsers and never closes them.
    isOwnAllocation: ({ url, functionName }) =>
      /^(MockHttpSocket|freeParser)$/.test(functionName) && INTERCEPTORS.test(url),
  },
} satisfies KnownLibrary;
