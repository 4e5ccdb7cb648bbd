import type { KnownLibrary } from '../library.ts';

export default {
  name: 'happy-dom',
  tested: '21',
  role: 'test-tool',
  packages: /^happy-dom$/,
  keepsForItself: 'It keeps query caches and session history, which no test can clear.',
  isDom: true,
  holders: [{ link: /\[Symbol\((node|element)Array\)\]$/, fix: 'remove the node from the document in teardown' }],
} satisfies KnownLibrary;
