interface KindWords {
  /** One leaked thing, as a headline counts it. */
  noun: string;
  /** Completes "still … after teardown". */
  still: string;
  /** Describes its key in `levels`. */
  about: string;
}

export const LEAK_KINDS = {
  heap: { noun: 'object', still: 'held', about: 'Memory.' },
  timer: { noun: 'timer', still: 'running', about: 'Timeouts, intervals and immediates.' },
  socket: { noun: 'socket', still: 'open', about: 'TCP, TLS, UDP and pipe sockets.' },
  server: { noun: 'server', still: 'open', about: 'Listening servers.' },
  fd: { noun: 'file descriptor', still: 'open', about: 'File descriptors, file handles and open directories.' },
  watcher: { noun: 'watcher', still: 'open', about: 'File watchers.' },
  process: { noun: 'child process', still: 'running', about: 'Child processes.' },
  worker: { noun: 'worker', still: 'running', about: 'Worker threads.' },
  port: { noun: 'message port', still: 'open', about: 'Message ports.' },
  listener: { noun: 'listener', still: 'attached', about: 'Event listeners.' },
  node: { noun: 'node', still: 'in the page', about: 'DOM nodes that are left in the document.' },
  observer: { noun: 'observer', still: 'observing', about: 'Mutation, resize and intersection observers.' },
  'object-url': { noun: 'object URL', still: 'registered', about: 'Object URLs, which keep their Blobs.' },
  lock: { noun: 'lock', still: 'held', about: 'Web Locks.' },
  database: { noun: 'database', still: 'open', about: 'Databases of node:sqlite.' },
  'temp-file': {
    noun: 'temp file',
    still: 'on disk',
    about: 'Temp files that the code under test made and left. A warning unless set here.',
  },
  wasm: { noun: 'WebAssembly allocation', still: 'held', about: 'WebAssembly memory.' },
  sandbox: {
    noun: 'sandbox',
    still: 'held',
    about:
      "Jest's sandbox for a finished test file, when something outside it keeps it in memory. A warning unless set here.",
  },
  global: { noun: 'global', still: 'set', about: 'New globals.' },
  watch: { noun: 'watched object', still: 'open', about: 'Objects given to watch().' },
  hook: { noun: 'allocation hook', still: 'installed', about: 'Hooks that are left installed.' },
} satisfies Record<string, KindWords>;

export type LeakKind = keyof typeof LEAK_KINDS;
