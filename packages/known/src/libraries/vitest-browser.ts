import type { KnownLibrary } from '../library.ts';

export default {
  name: "Vitest's libraries for rendering components in a browser",
  tested: 'vitest-browser-react 2, vitest-browser-vue 3',
  role: 'test-tool',
  packages: /^vitest-browser-.+$/,
  remedy:
    'import render from the main entry of the package, which unmounts before each test, or call cleanup() in afterEach',
} satisfies KnownLibrary;
