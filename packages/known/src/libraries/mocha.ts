import type { KnownLibrary } from '../library.ts';

export default {
  name: 'Mocha',
  tested: 'mocha 12',
  role: 'runner',
  packages: /^mocha$/,
  keepsForItself: 'It records tests and their results for as long as it runs.',
  workerScripts: /[\\/]mocha[\\/]lib[\\/]nodejs[\\/]/,
} satisfies KnownLibrary;
