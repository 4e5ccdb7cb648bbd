import type { KnownLibrary } from '../library.ts';

export default {
  name: 'jsdom',
  tested: '26',
  role: 'test-tool',
  packages: /^(jsdom|nwsapi|cssstyle|symbol-tree|tough-cookie|@asamuzakjp\/.+)$/,
  keepsForItself: 'It keeps selector caches, live ranges and session history, which no test can clear.',
  isDom: true,
  globals: [
    {
      name: /^\d+$/,
      reason: 'A window lists its frames under numbers. A frame that stays in the page is found on the heap.',
    },
  ],
  holders: [
    { link: /\._registeredObserverList$/, fix: 'disconnect() the observer in teardown' },
    { link: /\(child nodes\)$/, fix: 'remove the node from the document in teardown' },
  ],
} satisfies KnownLibrary;
