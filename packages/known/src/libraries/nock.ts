import type { KnownLibrary } from '../library.ts';

export default {
  name: 'Nock',
  tested: '14',
  role: 'test-tool',
  packages: /^nock$/,
  remedy: 'call nock.cleanAll() in afterEach',
} satisfies KnownLibrary;
