import type { Socket } from 'node:net';
import { tooManyFiles } from '../allocation/refusal.ts';
import { nextTick } from '../clock.ts';
import { findMaker } from '../maker.ts';
import { type Call, patch } from '../patch.ts';
import { isTracking, requestBy, unhookedRequest } from '../tracking.ts';
import { followIntoPool } from './agents.ts';
import { announceBefore, disown, type HandleType, isRefd, type NativeHandle, noteRef, trackHandle } from './handle.ts';

type NodeSocket = Socket & { _handle?: (NativeHandle & { _parent?: NativeHandle }) | null; encrypted?: boolean };

// Whichever part of Node opens a connection does so for its caller, so look through all of Node's
// frames.
const THROUGH_NODE = { throughNode: /^node:/ };

const SOCKET: HandleType<NodeSocket> = {
  kind: 'socket',
  className: 'Socket',
  fix: 'end() or destroy() it, or close the client that owns it, in teardown',
  state: (socket) => (socket.destroyed ? 'closed' : socket.writableEnded ? 'closing' : 'open'),
  keepsAlive: (socket) => isRefd(socket._handle?._parent ?? socket._handle),
  describe: (socket, target) => `${socket.encrypted ? 'TLS over ' : ''}${target}`,
  release: (socket) => socket.destroy(),
};

/** A pool unrefs the sockets that it is not using. Those are no leak, so they count as closed. */
const POOLED_SOCKET: HandleType<NodeSocket> = {
  ...SOCKET,
  fix: 'read the response to its end, abort the request, or close the client that owns the connection',
  state: (socket) => (SOCKET.keepsAlive(socket) ? SOCKET.state(socket) : 'closed'),
};

const pooledTargets = new WeakMap<object, string>();

function targetOf(args: unknown[]): string {
  const [first, second] = Array.isArray(args[0]) ? args[0] : args;
  const isPath = typeof first === 'string' && Number.isNaN(Number(first));
  const options = typeof first === 'object' ? (first ?? {}) : isPath ? { path: first } : { port: first, host: second };
  if (options.path) return `pipe to ${options.path}`;
  return `TCP to ${typeof options.host === 'string' ? options.host : 'localhost'}:${options.port}`;
}

function connect(call: Call<NodeSocket>): unknown {
  const socket = call.receiver;
  const maker = isTracking() ? findMaker(call.entry, THROUGH_NODE) : undefined;
  if (!maker) return call.proceed();
  const request = requestBy(maker, 'socket');
  if (request.refused) {
    // While a socket is connecting, writes wait instead of failing with an error of their own.
    Object.assign(socket, { connecting: true });
    nextTick(() => socket.destroy(tooManyFiles('connect')));
    return socket;
  }
  const result = call.proceed();
  const target = targetOf(call.args);
  if (maker.pooled) pooledTargets.set(socket, target);
  if (maker.pooled) followIntoPool(request, socket, target);
  trackHandle(request, maker.pooled ? POOLED_SOCKET : SOCKET, socket, target);
  return result;
}

/** A socket taken from a pool belongs to whoever took it, not to the test that first connected it. */
function takeFromPool(call: Call<NodeSocket>): unknown {
  const socket = call.receiver;
  noteRef(socket);
  const target = pooledTargets.get(socket);
  if (target !== undefined && !SOCKET.keepsAlive(socket)) {
    const request = unhookedRequest(call.entry, THROUGH_NODE);
    if (request) trackHandle(request, POOLED_SOCKET, socket, target);
    else disown(socket);
  }
  return call.proceed();
}

export function trackSockets(): void {
  const { prototype } = process.getBuiltinModule('node:net').Socket;
  patch(prototype, 'connect', connect);
  patch(prototype, 'ref', takeFromPool);
  announceBefore(prototype, '_destroy');
}
