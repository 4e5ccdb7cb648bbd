import type { KnownLibrary } from '../library.ts';

export default {
  name: "The runners' DOM environments",
  tested: 'vitest 3.2, vitest 4, vitest 5, jest 29, jest 30',
  role: 'runner',
  resources: {
    // They wrap `addEventListener` to notice 'error' listeners and convert signals, and `createObjectURL` for Blobs.
    wrapsPage: /[\\/](vitest[\\/]dist|jest-environment-jsdom|environment-jsdom-abstract)[\\/]/,
  },
} satisfies KnownLibrary;
