import type { KnownLibrary } from '../library.ts';

export default {
  name: 'Nock',
  tested: 'nock 14, nock 15',
  role: 'test-tool',
  packages: /^nock$/,
  remedy: 'call nock.cleanAll() in afterEach',
} satisfies KnownLibrary;
