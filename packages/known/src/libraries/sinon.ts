import type { KnownLibrary } from '../library.ts';

export default {
  name: 'Sinon',
  tested: 'sinon 22',
  role: 'test-tool',
  packages: /^sinon$/,
  holdsTheRun: true,
  relays: /[\\/]node_modules[\\/]sinon[\\/]/,
  remedy:
    'call sinon.restore(), or restore() of your sandbox, in afterEach; resetHistory() for a fake that tests share',
  heap: { mockMark: 'isSinonProxy' },
} satisfies KnownLibrary;
