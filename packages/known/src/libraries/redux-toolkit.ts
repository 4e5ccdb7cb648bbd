import type { KnownLibrary } from '../library.ts';

export default {
  name: 'Redux Toolkit',
  tested: '2.16',
  role: 'dependency',
  packages: /^@reduxjs\/toolkit$/,
  // RTK Query copies its subscriptions into the store 500 ms after they change, for the devtools.
  // A timer for polling may be as long, but its function is named for that.
  resources: {
    isOwnTimer: ({ url, functionName, delay }) =>
      delay === 500 && /[\\/]query[\\/]/.test(url) && !/poll/i.test(functionName),
  },
} satisfies KnownLibrary;
