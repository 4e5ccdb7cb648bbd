import type { Socket } from 'node:dgram';
import { hiddenField } from '@leaktight/known';
import { UV_EMFILE } from '../allocation/refusal.ts';
import { type Call, patch } from '../patch.ts';
import { request } from '../tracking.ts';
import { announceBefore, type HandleType, isRefd, type NativeHandle, trackHandle } from './handle.ts';

interface DatagramState {
  handle: (NativeHandle & { bind?: unknown }) | null;
  /** 0 until it binds, and again if binding fails. */
  bindState: number;
}

const stateOf = (socket: Socket) => hiddenField<DatagramState>(socket, 'state symbol');

const DATAGRAM: HandleType<Socket> = {
  kind: 'socket',
  className: 'Socket',
  fix: 'close() it in teardown',
  state: (socket) => (stateOf(socket)?.handle && stateOf(socket)?.bindState ? 'open' : 'closed'),
  keepsAlive: (socket) => isRefd(stateOf(socket)?.handle),
  describe(socket) {
    try {
      const { address, port } = socket.address();
      return `UDP on ${address}:${port}`;
    } catch {
      return 'UDP, about to bind';
    }
  },
  release: (socket) => socket.close(),
};

function bind(call: Call<Socket>): unknown {
  // `send` and `connect` bind a socket that is not bound yet.
  const asked = request('socket', call.entry, { throughNode: /^node:dgram$/ });
  const handle = asked?.refused ? stateOf(call.receiver)?.handle : undefined;
  if (handle) {
    const { bind: original } = handle;
    handle.bind = () => {
      handle.bind = original;
      return UV_EMFILE;
    };
  }
  const result = call.proceed();
  if (asked && !asked.refused) trackHandle(asked, DATAGRAM, call.receiver);
  return result;
}

export function trackDatagrams(): void {
  const { prototype } = process.getBuiltinModule('node:dgram').Socket;
  patch(prototype, 'bind', bind);
  announceBefore(prototype, 'close');
}
