import { errorMonitor } from 'node:events';
import type { Server } from 'node:net';
import { releasing } from '../allocation/gate.ts';
import { tooManyFiles } from '../allocation/refusal.ts';
import { nextTick } from '../clock.ts';
import { type Call, patch } from '../patch.ts';
import { request } from '../tracking.ts';
import { untracked } from '../untracked.ts';
import { type HandleType, isRefd, type NativeHandle, trackHandle } from './handle.ts';

type NodeServer = Server & {
  _handle?: NativeHandle | null;
  _connections?: number;
  _unref?: boolean;
  closeAllConnections?(): void;
};

/** Servers that are looking up their host name, and so do not listen yet. */
const starting = new WeakSet<object>();

function stopStarting(this: NodeServer): void {
  if (starting.delete(this)) untracked(() => this.off(errorMonitor, stopStarting));
}

/** A closed HTTP server ends its idle connections by itself. Any other server waits for them for ever. */
function waitsForConnections(server: NodeServer): boolean {
  return !server.closeAllConnections && (server._connections ?? 0) > 0;
}

const DRAINING = 'closed, but connections to it are still open';

const SERVER: HandleType<NodeServer> = {
  kind: 'server',
  className: 'Server',
  fix: 'close() it in teardown, and end the connections it accepted',
  state: (server) =>
    server.listening || starting.has(server) ? 'open' : waitsForConnections(server) ? 'closing' : 'closed',
  keepsAlive: (server) => !server._unref && isRefd(server._handle),
  describe(server) {
    const address = server.listening ? server.address() : null;
    if (address === null) return starting.has(server) ? 'about to listen' : DRAINING;
    if (typeof address === 'string') return `listening on ${address}`;
    return `listening on ${address.family === 'IPv6' ? `[${address.address}]` : address.address}:${address.port}`;
  },
  release(server) {
    server.close();
    server.closeAllConnections?.();
  },
};

function listen(call: Call<NodeServer>): unknown {
  const server = call.receiver;
  const asked = request('server', call.entry);
  if (!asked) return call.proceed();
  if (asked.refused) {
    nextTick(() => server.emit('error', tooManyFiles('listen')));
    return server;
  }
  starting.add(server);
  try {
    call.proceed();
  } catch (error) {
    starting.delete(server);
    throw error;
  }
  if (starting.has(server)) untracked(() => (server as NodeJS.EventEmitter).on(errorMonitor, stopStarting));
  trackHandle(asked, SERVER, server);
  return server;
}

export function trackServers(): void {
  const { prototype } = process.getBuiltinModule('node:net').Server;
  patch(prototype, 'listen', listen);
  // `_listen2` is the step after the host name's look-up. Node keeps that name for code that wraps
  // it.
  patch<NodeServer>(prototype, '_listen2', (call) => {
    stopStarting.call(call.receiver);
    return call.proceed();
  });
  patch<NodeServer>(prototype, 'close', (call) => {
    releasing(call.receiver);
    stopStarting.call(call.receiver);
    return call.proceed();
  });
}
