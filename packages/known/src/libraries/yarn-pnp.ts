import type { KnownLibrary } from '../library.ts';

export default {
  name: "Yarn's Plug'n'Play loader",
  tested: '@yarnpkg/cli-dist 4',
  role: 'node',
  scripts: /\/\.pnp\.(c?js|loader\.mjs)$/,
  keepsForItself: 'It caches resolutions and open archives.',
  holdsTheRun: true,
  // It wraps the functions of node:fs.
  relays: /[\\/]\.pnp\.c?js$/,
} satisfies KnownLibrary;
