import type { KnownLibrary } from '../library.ts';

export default {
  name: 'SuperTest',
  tested: 'supertest 7',
  role: 'test-tool',
  packages: /^supertest$/,
  remedy: 'await each request, so that SuperTest closes the server that it started for it',
} satisfies KnownLibrary;
