import type { KnownLibrary } from '../library.ts';

const COMPILERS = 'rollup|swc|oxc-(parser|transform|minify|resolver)|unrs|lightningcss|tailwindcss|ast-grep|astrojs';
/** Addons that hash, encode or draw in memory, and a file watcher that only reads. */
const CALCULATORS =
  'bufferutil|utf-8-validate|msgpackr-extract|cbor-extract|bcrypt|argon2|node-rs|re2|canvas|fsevents|airbnb/node-memwatch';

const addonOf = (packages: string): string =>
  `/node_modules/@?(${packages})(-(darwin|linux|win32|freebsd|android)[\\w-]*)?/(?!.*node_modules/)`;

/** These also have calls that write a bundle, a cache or a snapshot to the disk, so only the others are listed. */
const HARMLESS_EXPORTS = {
  'rolldown|next/swc':
    '(parse|transform|minify|enhancedTransform|moduleRunnerTransform|isolatedDeclaration|mdxCompile)\\w*|' +
    'ParseResult|ResolverFactory|TsconfigCache|BindingMagicString|resolveTsconfig|getTargetTriple',
  'parcel/watcher': 'subscribe|unsubscribe|getEventsSince',
};

/**
 * The guard cannot see what an addon does, so a test that calls one is replayed only if the addon
 * is listed here. Those that are not under `tested` are listed on the strength of their
 * documentation.
 */
export default {
  name: 'Native compilers, bundlers and codecs',
  tested: 'rollup 4, @swc/core 1, unrs-resolver 1',
  role: 'dependency',
  // The guard asks first about the addon's path, and then about each export as `path#name`.
  harmlessAddons: new RegExp(
    [
      addonOf(`${COMPILERS}|${CALCULATORS}`),
      ...Object.entries(HARMLESS_EXPORTS).map(([packages, names]) => `${addonOf(packages)}.*#(${names})$`),
    ].join('|'),
  ),
} satisfies KnownLibrary;
