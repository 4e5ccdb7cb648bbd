import type { KnownLibrary } from '../library.ts';

export default {
  name: 'TanStack Query',
  tested: '@tanstack/query-core 5',
  role: 'dependency',
  packages: /^@tanstack\/query-core$/,
  // Observers and mounted clients stay in its lists until they are released. In a browser it also keeps each unused query
  // and mutation for five minutes, on a timer that `clear()` does not end for a mutation.
  remedy:
    'unsubscribe each observer and unmount() the QueryClient. To have no timers in tests, set `gcTime` to Infinity for queries and mutations (`cacheTime` before version 5)',
} satisfies KnownLibrary;
