import type { KnownLibrary } from '../library.ts';

/** It gives its thread a port and shared memory, but only for the answers. Each job goes through `postMessage`. */
export default {
  name: 'synckit',
  tested: 'synckit 0.12',
  role: 'dependency',
  postsToItsThreads: /[\\/]node_modules[\\/]synckit[\\/]/,
} satisfies KnownLibrary;
