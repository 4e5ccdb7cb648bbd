import type { KnownLibrary } from '../library.ts';
import { growingPath, hiddenField, type PageInternals } from '../resource-facts.ts';

type Listeners = Record<'bubbling' | 'capturing', Map<string | symbol, unknown[]>>;

const fromWindow = (first: string, ...others: string[]) =>
  growingPath(
    'node_modules/happy-dom/lib/window/WindowBrowserContext.js',
    'default[Symbol(browserFrames)]',
    `.get(…).window${first}`,
    ...others,
  );

const page: PageInternals = {
  windowOf: (document) => hiddenField(document, 'window'),
  listenersOf(target, event) {
    const lists = hiddenField<Listeners>(target, 'listeners');
    return [...(lists?.bubbling?.get(event) ?? []), ...(lists?.capturing?.get(event) ?? [])];
  },
  inHeap({ what, className, holderDepth }) {
    if (what === 'node') {
      const descent = Array.from({ length: holderDepth }, () => '[…][Symbol(nodeArray)]');
      return { className, path: fromWindow('.document[Symbol(nodeArray)]', ...descent) };
    }
    if (what === 'media listener') {
      const path = fromWindow('[Symbol(listeners)].bubbling', ".get('resize')");
      return { className: 'Function', name: 'resizeListener', path };
    }
    return className === 'MutationObserver'
      ? { className, path: fromWindow('[Symbol(mutationObservers)]') }
      : undefined;
  },
};

export default {
  name: 'happy-dom',
  tested: 'happy-dom 21',
  role: 'test-tool',
  packages: /^happy-dom$/,
  keepsForItself: 'It keeps query caches and session history, which no test can clear.',
  isDom: true,
  holders: [{ link: /\[Symbol\((node|element)Array\)\]$/, fix: 'remove the node from the document in teardown' }],
  heap: {
    listenerFields: /^<symbol listeners>$/,
    pageContent: /^<symbol (nodeArray|elementArray)>$/,
    publicObjects: /happy-dom/,
  },
  resources: { page, wrapsPage: /[\\/]happy-dom[\\/]lib[\\/]url[\\/]URL\.js$/ },
} satisfies KnownLibrary;
