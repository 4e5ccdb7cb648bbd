import type { KnownLibrary } from '../library.ts';

const COMPILERS = 'rollup|rolldown|swc|next/swc|rspack|oxc[\\w-]*|unrs|lightningcss|tailwindcss|ast-grep|astrojs';
/** Hashes, codecs and drawing in memory, and the watchers that only read. */
const CALCULATORS =
  'bufferutil|utf-8-validate|msgpackr-extract|cbor-extract|bcrypt|argon2|node-rs|re2|canvas|fsevents|parcel/watcher|airbnb/node-memwatch';

/** An addon passes below the guard, so a test that calls one is replayed only if it is listed here. */
export default {
  name: 'Native compilers, bundlers and codecs',
  tested:
    'rollup 4, @swc/core 1, Next.js 16 and unrs-resolver 1; the others are listed for what they are documented to do',
  role: 'dependency',
  harmlessAddons: new RegExp(
    `/node_modules/@?(${COMPILERS}|${CALCULATORS})(-(darwin|linux|win32|freebsd|android)[\\w-]*)?/(?!.*node_modules/)`,
  ),
} satisfies KnownLibrary;
