import type { KnownLibrary } from '../library.ts';

export default {
  name: 'Emotion',
  tested: '@emotion/react 11',
  role: 'dependency',
  packages: /^@emotion\/.+$/,
  // It serialises each distinct style once, and never takes a rule out of its sheet or its caches.
  remedy:
    'each new style value adds a CSS rule for good: put values that keep changing in an inline style or a CSS variable',
} satisfies KnownLibrary;
