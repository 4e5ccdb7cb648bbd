import { pathLabel } from '../files/path-label.ts';
import { loadQuietly } from '../load-quietly.ts';
import { patch } from '../patch.ts';
import { type ClosableType, opening, trackClass } from './closables.ts';

// Tracks the classes added in Node 22 to 26 that open files or sockets natively, without calling
// any patched function.

const UTF8_STREAM: ClosableType<{ fd: number; writing: boolean; destroy(): void }> = {
  kind: 'fd',
  className: 'Utf8Stream',
  fix: 'end() or destroy() it',
  label([options]) {
    const { fd, dest } = options as { fd?: unknown; dest?: unknown };
    const path = fd ?? dest;
    return typeof path === 'string' ? `file descriptor of ${path}` : undefined;
  },
  // `writing` is also true while the stream is still opening its file.
  isOpen: ({ fd, writing }) => fd >= 0 || writing,
  closers: ['end', 'destroy'],
  release: (stream) => stream.destroy(),
};

const ZIP_FILE: ClosableType<{ closeSync(): void }> = {
  kind: 'fd',
  className: 'ZipFile',
  fix: 'close() it in a finally block',
  label: ([path]) => `file descriptor of ${pathLabel(path)}`,
  closers: ['close', 'closeSync'],
  release: (archive) => archive.closeSync(),
};

const BOUND_SOCKET: ClosableType<{ fd(): number; close(): void }> = {
  kind: 'socket',
  className: 'BoundSocket',
  fix: 'close() it, or hand it to a server or a socket',
  label: () => 'bound, and never used',
  isOpen(socket) {
    try {
      return socket.fd() !== undefined;
    } catch {
      // `fd()` throws once the socket is closed, or has been handed to a server or another socket.
      return false;
    }
  },
  release: (socket) => socket.close(),
};

const IN_MEMORY = /^(file:)?:memory:|^file:.*[?&]mode=memory/;

const DATABASE: ClosableType<{ isOpen?: boolean; close(): void }> = {
  kind: 'database',
  className: 'DatabaseSync',
  fix: 'close() it in teardown',
  label: ([path]) => pathLabel(path) || ':memory:',
  isOpen: ({ isOpen }) => isOpen === true,
  closers: ['close', Symbol.dispose],
  isInMemory: (label) => IN_MEMORY.test(label),
  release: (database) => database.close(),
};

export function trackNewerNode(): void {
  trackClass(process.getBuiltinModule('node:fs'), UTF8_STREAM);
  trackClass(process.getBuiltinModule('node:net'), BOUND_SOCKET);
  trackClass(loadQuietly('node:sqlite') ?? {}, DATABASE);
  const ZipFile = Object.getOwnPropertyDescriptor(process.getBuiltinModule('node:zlib'), 'ZipFile')?.value;
  if (ZipFile) patch(ZipFile, ['open', 'openSync'], opening(ZIP_FILE));
}
