import type { KnownLibrary } from '../library.ts';

export default {
  name: 'leaktight',
  tested: 'this one',
  role: 'runner',
  packages: /^leaktight$/,
  keepsForItself: 'It keeps a record of each resource that it tracks.',
  heap: { fields: /^<symbol .*leaktight/i },
} satisfies KnownLibrary;
