import type { KnownLibrary } from '../library.ts';

/** Jest runs a test that is a generator through it. It calls the test, and is not the code under test. */
export default {
  name: 'co',
  tested: '4.6',
  role: 'dependency',
  relays: /[\\/]node_modules[\\/]co[\\/]/,
} satisfies KnownLibrary;
