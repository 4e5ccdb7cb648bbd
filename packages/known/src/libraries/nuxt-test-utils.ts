import type { KnownLibrary } from '../library.ts';

export default {
  name: "Nuxt's test utilities",
  tested: '@nuxt/test-utils 4.4',
  role: 'test-tool',
  packages: /^@nuxt\/test-utils$/,
  plainEnvironment: 'nuxt',
  globals: [
    {
      name: '__cleanup',
      reason: 'mountSuspended and renderSuspended list their clean-up on the window, and run it at their next call.',
    },
  ],
} satisfies KnownLibrary;
