import { listen, pause } from '../originals.ts';
import { prototypeOf, wrapAccessor, wrapConstructor, wrapMethod } from '../wrap.ts';
import { guard } from './guard.ts';

/** The methods through which a page acts on anything that outlives it, by what they do. */
const EXITS: Record<string, string[]> = {
  'sending a request': ['window.fetch', 'window.fetchLater', 'XMLHttpRequest.send', 'Navigator.sendBeacon'],
  'submitting a form': ['HTMLFormElement.submit'],
  'sending a message to a server': ['WebSocket.send', 'RTCDataChannel.send', 'RTCPeerConnection.setLocalDescription'],
  'using a worker': [
    'Worker.postMessage',
    'ServiceWorker.postMessage',
    'ServiceWorkerContainer.register',
    'ServiceWorkerRegistration.unregister',
  ],
  'posting to a BroadcastChannel': ['BroadcastChannel.postMessage'],
  'opening a window': ['window.open'],
  'writing a cookie': ['CookieStore.set', 'CookieStore.delete'],
  'using IndexedDB': ['IDBFactory.open', 'IDBFactory.deleteDatabase', 'IDBDatabase.transaction'],
  'using the Cache API': [
    'CacheStorage.open',
    'CacheStorage.delete',
    'Cache.put',
    'Cache.add',
    'Cache.addAll',
    'Cache.delete',
  ],
  'changing files': [
    'FileSystemFileHandle.createWritable',
    'FileSystemWritableFileStream.write',
    'FileSystemDirectoryHandle.getFileHandle',
    'FileSystemDirectoryHandle.getDirectoryHandle',
    'FileSystemDirectoryHandle.removeEntry',
    'FileSystemHandle.remove',
  ],
  'writing to the clipboard': ['Clipboard.write', 'Clipboard.writeText'],
};

const CONNECTIONS = {
  WebSocket: 'opening a connection',
  EventSource: 'opening a connection',
  WebTransport: 'opening a connection',
  Worker: 'using a worker',
  SharedWorker: 'using a worker',
};

/** These return nothing that their callers need, so a refusal need not break off a clean-up that calls one. */
const RETURNS_NOTHING = /\.(send|sendBeacon|submit|postMessage|fetchLater)$|^window\.open$/;
const RETURNS_AT_ONCE = /^IDB/;

// Saved at load, before a test can replace them.
const { BroadcastChannel, WebSocket } = globalThis;

const refusal = (what: string): Error => new Error(`leaktight keeps a replay from ${what}`);

function refuse(method: string, what: string): unknown {
  if (RETURNS_NOTHING.test(method)) return undefined;
  if (RETURNS_AT_ONCE.test(method)) throw refusal(what);
  // Code that retries at once would otherwise never let the page go on.
  return pause(10).then(() => Promise.reject(refusal(what)));
}

function staysInside(method: string, receiver: unknown, [first]: unknown[]): boolean {
  if (method === 'window.fetch') return /^(data|blob):/.test(first instanceof Request ? first.url : String(first));
  // Vitest and Vite talk to Node over these sockets, and Vitest to the page around the test's frame over its channels.
  if (receiver instanceof WebSocket)
    return receiver.protocol === 'vite-hmr' || /\/__vitest\w*_api__/.test(receiver.url);
  return receiver instanceof BroadcastChannel && receiver.name.startsWith('vitest:');
}

/** A click on such a link acts in another window or on the disk, where the page's policy does not hold. */
const leavesPage = (target: unknown): boolean =>
  (target instanceof HTMLAnchorElement || target instanceof HTMLAreaElement) &&
  target.href !== '' &&
  (target.hasAttribute('download') || !/^(_self)?$/i.test(target.target));

function guardLinks(): void {
  const what = 'following a link';
  listen<MouseEvent>(window, 'click', (event) => {
    const path = event.composedPath();
    const opensTab =
      (event.ctrlKey || event.metaKey || event.shiftKey) && path.some((one) => one instanceof HTMLAnchorElement);
    if ((opensTab || path.some(leavesPage)) && guard.reach(what)) event.preventDefault();
  });
  // The click on a link that is not in the document never reaches the window.
  for (const [holder, name] of [
    [HTMLElement.prototype, 'click'],
    [EventTarget.prototype, 'dispatchEvent'],
  ] as const) {
    wrapMethod(holder, name, (target, _, proceed) => (leavesPage(target) && guard.reach(what) ? false : proceed()));
  }
  const navigation: EventTarget | undefined = Reflect.get(window, 'navigation');
  if (!navigation) return;
  listen<Event & { destination: { sameDocument: boolean } }>(navigation, 'navigate', (event) => {
    if (!event.destination.sameDocument && guard.reach(what)) event.preventDefault();
  });
}

export function guardExits(): void {
  for (const [what, methods] of Object.entries(EXITS)) {
    for (const method of methods) {
      const [owner = '', name = ''] = method.split('.');
      wrapMethod(owner === 'window' ? window : prototypeOf(owner), name, (receiver, args, proceed) =>
        staysInside(method, receiver, args) || !guard.reach(what) ? proceed() : refuse(method, what),
      );
    }
  }
  for (const [name, what] of Object.entries(CONNECTIONS)) {
    wrapConstructor(name, (_, proceed) => {
      if (guard.reach(what)) throw refusal(what);
      return proceed();
    });
  }
  wrapAccessor(Document.prototype, 'cookie', 'set', (_, __, proceed) => guard.reach('writing a cookie') || proceed());
  for (const type of ['copy', 'cut']) {
    listen(window, type, (event) => {
      if (event.isTrusted && guard.reach('writing to the clipboard')) event.preventDefault();
    });
  }
  guardLinks();
}
