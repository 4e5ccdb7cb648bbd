import type { KnownLibrary } from '../library.ts';

/** A database in memory for mocked handlers. Its tables keep every record until they are dropped. */
export default {
  name: '@mswjs/data',
  tested: '@mswjs/data 0.16',
  role: 'test-tool',
  packages: /^@mswjs\/data$/,
  remedy: 'call drop(db) of @mswjs/data in afterEach',
} satisfies KnownLibrary;
