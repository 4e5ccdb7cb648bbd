import type { KnownLibrary } from '../library.ts';

export default {
  name: "The runners' DOM environments",
  tested: 'as shipped with Vitest 3.2 to 5 and Jest 29 and 30',
  role: 'runner',
  resources: {
    // They wrap `addEventListener` to notice 'error' listeners and convert signals, and `createObjectURL` for Blobs.
    wrapsPage: /[\\/](vitest[\\/]dist|jest-environment-jsdom|environment-jsdom-abstract)[\\/]/,
  },
} satisfies KnownLibrary;
