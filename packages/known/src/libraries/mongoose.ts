import type { KnownLibrary } from '../library.ts';

export default {
  name: 'Mongoose',
  tested: 'mongoose 8',
  role: 'dependency',
  packages: /^mongoose$/,
  holders: [
    {
      link: /\botherDbs$/,
      fix: 'the connection lists every database that useDb() makes: pass `useCache: true`, or call removeDb()',
    },
  ],
} satisfies KnownLibrary;
