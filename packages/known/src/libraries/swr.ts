import type { KnownLibrary } from '../library.ts';

export default {
  name: 'SWR',
  tested: '2.5',
  role: 'dependency',
  packages: /^swr$/,
  // Each request sets a timeout to report slow loading (3 s) and one to end deduplication (2 s), and clears neither.
  // `next` sets the one for polling, which unmounting does clear, and `onErrorRetry` one that an option switches off.
  resources: { isOwnTimer: ({ functionName, delay }) => delay <= 3000 && !/^(next|onErrorRetry)$/.test(functionName) },
} satisfies KnownLibrary;
