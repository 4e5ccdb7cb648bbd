import type { KnownLibrary } from '../library.ts';
import { growingPath, hiddenField, type PageInternals } from '../resource-facts.ts';

interface Impl {
  _eventListeners?: Record<string | symbol, { callback: { objectReference: unknown } }[]> | null;
  _globalObject?: object;
}

type Unwrap = (wrapper: object) => Impl | null | undefined;

const UNWRAPPING_MODULE = /[\\/]jsdom[\\/]lib[\\/]generated[\\/]idl[\\/](utils|webidl2js-api)\.js$/;

/** Up to version 29 an object's implementation is under a symbol. Since then only jsdom's own function reaches it. */
const unwrappers = new Set<Unwrap>([(wrapper) => hiddenField(wrapper, 'impl')]);

function implOf(wrapper: object): Impl | undefined {
  for (const unwrap of unwrappers) {
    const impl = unwrap(wrapper);
    if (impl) return impl;
  }
  return undefined;
}

function findUnwrappers(): void {
  const { cache } = process.getBuiltinModule('node:module').createRequire(process.execPath);
  for (const path of Object.keys(cache).filter((loaded) => UNWRAPPING_MODULE.test(loaded))) {
    const unwrap = cache[path]?.exports.implForWrapper;
    if (unwrap) unwrappers.add(unwrap);
  }
}

const page: PageInternals = {
  windowOf(document) {
    if (!implOf(document)) findUnwrappers();
    return implOf(document)?._globalObject;
  },
  listenersOf: (target, event) =>
    implOf(target)?._eventListeners?.[event]?.map(({ callback }) => callback.objectReference) ?? [],
  inHeap({ what, className, holderClass }) {
    if (what === 'node') return { className, path: growingPath('document', '(child nodes)') };
    if (what !== 'observer' || className !== 'MutationObserver') return undefined;
    return { className: 'Object', path: growingPath('document', `(${holderClass})._registeredObserverList`) };
  },
};

export default {
  name: 'jsdom',
  tested: 'jsdom 26, jsdom 31',
  role: 'test-tool',
  packages: /^(jsdom|nwsapi|cssstyle|symbol-tree|tough-cookie|@asamuzakjp\/.+)$/,
  keepsForItself: 'It keeps selector caches, live ranges and session history, which no test can clear.',
  isDom: true,
  globals: [
    {
      name: /^\d+$/,
      reason: 'A window lists its frames under numbers. A frame that stays in the page is reported as a node.',
    },
  ],
  holders: [
    { link: /\._registeredObserverList$/, fix: 'disconnect() the observer in teardown' },
    { link: /\(child nodes\)$/, fix: 'remove the node from the document in teardown' },
  ],
  heap: {
    listenerFields: /^_eventListeners$/,
    pageContent: /^<symbol DOM SymbolTree>$/,
    publicObjects: /[\\/]generated[\\/]/,
    twins: {
      toTwin: '<symbol impl>',
      toPublic: '<symbol wrapper>',
      classSuffix: 'Impl',
      documentClass: 'DocumentImpl',
      toWindow: '_globalObject',
      toRelatives: '<symbol DOM SymbolTree>',
      relativesClass: 'SymbolTreeNode',
      toListeners: '_eventListeners',
      toCallback: ['callback', 'objectReference'],
    },
  },
  resources: { page },
} satisfies KnownLibrary;
