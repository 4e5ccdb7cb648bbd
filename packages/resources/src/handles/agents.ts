import type { ClientRequest } from 'node:http';
import type { Socket } from 'node:net';
import { classNameOf } from '../attachment.ts';
import { currentEpoch } from '../epoch.ts';
import { birthOf } from '../listeners/births.ts';
import { type Call, patch } from '../patch.ts';
import { type Request, Resource, type ResourceState } from '../resource.ts';
import { isTracking, track } from '../tracking.ts';
import { isRefd, type NativeHandle } from './handle.ts';

/** An idle socket in a keep-alive agent that the test itself made. Unlike a shared agent's, it will never be reused. */
class IdleSocket extends Resource {
  readonly kind = 'socket';
  readonly className = 'Socket';
  override readonly needsRepeating = true;
  readonly #socket: WeakRef<Socket & { _handle?: (NativeHandle & { _parent?: NativeHandle }) | null }>;
  readonly #label: string;

  constructor(request: Request, socket: Socket, label: string) {
    super(request);
    this.#socket = new WeakRef(socket);
    this.#label = label;
  }

  /** While the socket is in use it counts as closed here, because its record in sockets.ts covers it then. */
  state(): ResourceState {
    const socket = this.#socket.deref();
    const isIdle = socket?.writable && !isRefd(socket._handle?._parent ?? socket._handle);
    return isIdle ? 'open' : 'closed';
  }

  keepsAlive(): boolean {
    return false;
  }

  describe(): string {
    return this.#label;
  }

  fix(): string {
    return 'share one keep-alive agent between requests, or destroy() the agent when you are done with it';
  }

  override thing(): unknown {
    return this.#socket.deref();
  }

  release(): void {
    this.#socket.deref()?.destroy();
  }
}

const connecting = new WeakMap<object, [request: Request, target: string]>();
let isPatched = false;

function onSocket(call: Call<ClientRequest & { agent?: { keepAlive?: boolean } }>): unknown {
  const { agent } = call.receiver;
  const socket = call.args[0] as Socket;
  const [request, target] = connecting.get(socket) ?? [];
  connecting.delete(socket);
  if (request && agent?.keepAlive && birthOf(agent) === currentEpoch() && isTracking()) {
    track(new IdleSocket(request, socket, `${target}, idle in a keep-alive ${classNameOf(agent)} of its own`), request);
  }
  return call.proceed();
}

/** Call this when a pool connects a socket. Its agent is learned afterwards, when the request's `onSocket` runs. */
export function followIntoPool(request: Request, socket: Socket, target: string): void {
  connecting.set(socket, [request, target]);
  if (!isPatched) patch(process.getBuiltinModule('node:http').ClientRequest.prototype, 'onSocket', onSocket);
  isPatched = true;
}
