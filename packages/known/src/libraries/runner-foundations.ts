import type { KnownLibrary } from '../library.ts';

export default {
  name: 'Vite and the worker pools that the runners are built on',
  tested: 'vitest 3.2, vitest 4, vitest 5, jest 29, jest 30',
  role: 'runner',
  resources: {
    // Not Vite's module runner, which loads the tests, nor the scripts that a pool's workers start from.
    usedByTests:
      /[\\/]node_modules[\\/](vite[\\/]dist[\\/]node[\\/](?!module-runner)|tinypool[\\/]dist[\\/]index|jest-worker[\\/]build[\\/](?!.*(process|thread)Child))/,
  },
} satisfies KnownLibrary;
