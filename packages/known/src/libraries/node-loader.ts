import type { KnownLibrary } from '../library.ts';

export default {
  name: "Node's test runner and module loader",
  tested: 'node 20, node 22, node 24, node 26',
  role: 'node',
  scripts: /^node:(test$|inspector|vm$|internal\/(test_runner|source_map|inspector|modules\/|vm))/,
  holdsTheRun: true,
} satisfies KnownLibrary;
