import type { KnownLibrary } from '../library.ts';

export default {
  name: 'Vue Test Utils',
  tested: '@vue/test-utils 2.6',
  role: 'test-tool',
  packages: /^@vue\/test-utils$/,
  // The events that each mounted component emitted, until its wrapper is unmounted.
  assignsTo: ['events'],
  remedy: 'unmount() the wrapper, or call enableAutoUnmount(afterEach) of @vue/test-utils in a setup file',
} satisfies KnownLibrary;
