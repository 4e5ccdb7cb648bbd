import type { KnownLibrary } from '../library.ts';

export default {
  name: 'DataLoader',
  tested: 'dataloader 2',
  role: 'dependency',
  packages: /^dataloader$/,
  holders: [
    {
      link: /\b_cacheMap$/,
      fix: 'a DataLoader caches every key for as long as it lives: make a loader for each request, or pass `cache: false`',
    },
  ],
} satisfies KnownLibrary;
