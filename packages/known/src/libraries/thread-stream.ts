import type { KnownLibrary } from '../library.ts';

export default {
  name: 'thread-stream, which runs the transports of pino',
  tested: 'thread-stream 3',
  role: 'dependency',
  packages: /^thread-stream$/,
  remedy: 'each pino() with a transport starts a worker thread: make one root logger and use its child()',
} satisfies KnownLibrary;
