import type { KnownLibrary } from '../library.ts';

export default {
  name: "Node's test runner and module loader",
  tested: '20 to 26',
  role: 'node',
  scripts: /^node:(test$|inspector|vm$|internal\/(test_runner|source_map|inspector|modules\/|vm))/,
  holdsTheRun: true,
} satisfies KnownLibrary;
