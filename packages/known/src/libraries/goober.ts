import type { KnownLibrary } from '../library.ts';

export default {
  name: 'goober',
  tested: 'goober 2.2',
  role: 'dependency',
  packages: /^goober$/,
  resources: {
    repeatsSetUp: 'goober looks for its <style> as window._goober, and this window does not list elements by their id',
  },
} satisfies KnownLibrary;
