import type { KnownLibrary } from '../library.ts';

export default {
  name: 'Storybook',
  tested: 'storybook 11',
  role: 'test-tool',
  packages: /^(storybook|@storybook\/.+)$/,
  keepsForItself: 'It records each story, its reports and the calls of its play function for as long as a file runs.',
  holdsTheRun: true,
} satisfies KnownLibrary;
