import type { RawFrame } from '@leaktight/model';
import { type Call, hiddenField } from '@leaktight/resources';
import { type Binding, bindingOf, errorNumber, intercept } from '../bindings.ts';
import { making } from '../files/file-rules.ts';
import { exists, placeOf } from '../files/places.ts';
import { handleOpened } from '../outlets.ts';
import { callersFrames } from '../reach.ts';
import { activeHandles, dropRequest } from '../requests.ts';
import { isRefused, isRetrying, type Watch, watching } from '../watch.ts';
import {
  describeEndpoint,
  type Endpoint,
  earlierHandles,
  endpointOf,
  followCloses,
  isListeningAt,
  isOwnServer,
  isThisMachine,
  startedListening,
  startedListeningOnPort,
} from './own-addresses.ts';

const WRITES = ['writev', 'writeBuffer', 'writeAsciiString', 'writeUtf8String', 'writeUcs2String', 'writeLatin1String'];
const NOT_A_FILE = /^(\0|\\\\[.?]\\pipe\\)/;
const PORTS = 65_536;
const WAS_SERVER = 1;
const WAS_CLIENT = 2;

/** The connections that have both ends in this thread, each with the id of the watch under which it connected, or 0. */
const inside = new WeakMap<object, number>();
const askedAt = new WeakMap<object, RawFrame[] | undefined>();
let portHistory: Uint8Array;
let TCP: new () => Binding;
let Pipe: new () => Binding;
let connectedOutside = false;

export const hasConnectedOutside = (): boolean => connectedOutside;

const ownerOf = (handle: Binding): Binding | undefined => hiddenField(handle, 'owner_symbol');
const hadRole = (port: number, role: number): boolean => ((portHistory[port] ?? 0) & role) !== 0;

function noteRole(endpoint: Endpoint | undefined, role: number): void {
  if (endpoint) portHistory[endpoint.port] = (portHistory[endpoint.port] ?? 0) | role;
}

function refuse(call: Call, code: 'EACCES' | 'ECONNREFUSED' = 'EACCES'): number {
  dropRequest(call.args[0]);
  // A request that seems to start, and never ends, stops a loop that retries.
  return code === 'EACCES' && isRetrying() ? 0 : errorNumber(code);
}

function connectOutside(call: Call<Binding>, target: string): unknown {
  connectedOutside = true;
  const what = `connecting to ${target}`;
  const frames = askedAt.get(ownerOf(call.receiver) ?? call);
  if (isRefused(what, frames)) return refuse(call);
  handleOpened(call.receiver, what, frames);
  return call.proceed();
}

function connectTcp(call: Call<Binding>): unknown {
  const [, address, port] = call.args as [unknown, string, number];
  if (isOwnServer('tcp', { address, port })) {
    inside.set(call.receiver, watching()?.id ?? 0);
    const result = call.proceed();
    noteRole(endpointOf(call.receiver, 'getsockname'), WAS_CLIENT);
    return result;
  }
  // The port was one of this thread's servers: either it has closed, or it listens on the other
  // address of "localhost". No other process is expected to answer there.
  const expectsNobody = hadRole(port, WAS_SERVER) && (address === '127.0.0.1' || address === '::1');
  if (expectsNobody) return watching()?.refuses ? refuse(call, 'ECONNREFUSED') : call.proceed();
  return connectOutside(call, describeEndpoint({ address, port }));
}

const pipePlace = (name: string): string => (NOT_A_FILE.test(name) ? name : placeOf(name, 'followed'));

function connectPipe(call: Call<Binding>): unknown {
  const place = pipePlace(call.args[1] as string);
  if (isListeningAt(`pipe ${place}`)) inside.set(call.receiver, watching()?.id ?? 0);
  else if (NOT_A_FILE.test(place) || exists(place)) return connectOutside(call, place);
  return call.proceed();
}

function bindPipe(call: Call<Binding>): unknown {
  const name = call.args[0] as string;
  const watch = watching();
  const what = watch && !NOT_A_FILE.test(name) ? making(name, watch.scratch) : undefined;
  if (what !== undefined && isRefused(what)) return errorNumber('EACCES');
  const result = call.proceed();
  if (result === 0) startedListening(call.receiver, `pipe ${pipePlace(name)}`);
  return result;
}

function tcpPeerOutside(handle: Binding): string | undefined {
  const peer = endpointOf(handle, 'getpeername');
  if (!peer) return undefined;
  const isOwnClient = ownerOf(handle)?.server && hadRole(peer.port, WAS_CLIENT) && isThisMachine(peer.address);
  if (!isOwnClient && !isOwnServer('tcp', peer)) return describeEndpoint(peer);
  inside.set(handle, 0);
  return undefined;
}

/** The standard streams and the channel to the parent are the runner's. */
function pipePeerOutside(handle: Binding): string | undefined {
  const isRunners = handle.fd <= 2 && handle.fd >= 0;
  const isChannel = handle === hiddenField(process, 'kChannelHandle');
  if (!isRunners && !isChannel && !ownerOf(handle)?.server) return 'a pipe to another process';
  inside.set(handle, 0);
  return undefined;
}

/**
 * Describes where a write on a native stream would go, if that is outside. A native stream that
 * wraps a JavaScript stream is judged later, when that one writes.
 */
export function sendingOutside(stream: Binding | undefined): string | undefined {
  let handle = stream;
  while (handle?._parent) handle = handle._parent;
  if (!handle || inside.has(handle)) return undefined;
  const peer =
    handle instanceof TCP
      ? tcpPeerOutside(handle)
      : (handle as object) instanceof Pipe
        ? pipePeerOutside(handle)
        : undefined;
  return peer && `sending to ${peer}`;
}

function write(call: Call<Binding>): unknown {
  const what = watching() && sendingOutside(call.receiver);
  return what !== undefined && isRefused(what) ? refuse(call) : call.proceed();
}

/**
 * Closes the connections to this thread's own servers. If a server's handler was refused, its
 * client would wait for ever.
 */
export function closeConnectionsOf(watch: Watch): void {
  for (const socket of activeHandles() as Binding[]) {
    if (inside.get(socket._handle?._parent ?? socket._handle) === watch.id) socket.destroy();
  }
}

/** Node connects only after a tick or a DNS look-up, when the caller has left the stack. So capture the stack now. */
function noteCaller(call: Call<Binding>): unknown {
  const [options] = [call.args[0]].flat() as Binding[];
  if (watching() && !hadRole(Number(options?.port ?? options), WAS_SERVER)) askedAt.set(call.receiver, callersFrames());
  return call.proceed();
}

function adoptEarlierHandles(): void {
  for (const [owner, handle] of earlierHandles(TCP))
    if (owner.listening) noteRole(startedListeningOnPort(handle, 'tcp'), WAS_SERVER);
  for (const [owner, handle] of earlierHandles(TCP)) {
    const peer = owner.listening || owner.server ? undefined : endpointOf(handle, 'getpeername');
    if (peer && isOwnServer('tcp', peer)) noteRole(endpointOf(handle, 'getsockname'), WAS_CLIENT);
  }
  for (const [owner, handle] of earlierHandles(Pipe)) {
    if (owner.listening && owner._pipeName) startedListening(handle, `pipe ${pipePlace(owner._pipeName)}`);
  }
}

export function guardStreams(): void {
  TCP = bindingOf('tcp_wrap').TCP;
  Pipe = bindingOf('pipe_wrap').Pipe;
  portHistory = new Uint8Array(PORTS);
  intercept(TCP.prototype, ['connect', 'connect6'], connectTcp);
  intercept(TCP.prototype, 'listen', (call) => {
    const result = call.proceed();
    if (result === 0) noteRole(startedListeningOnPort(call.receiver, 'tcp'), WAS_SERVER);
    return result;
  });
  intercept(Pipe.prototype, 'connect', connectPipe);
  intercept(Pipe.prototype, 'bind', bindPipe);
  for (const { prototype } of [TCP, Pipe]) followCloses(prototype);
  const secure = process.versions.openssl ? [bindingOf('tls_wrap').TLSWrap] : [];
  for (const { prototype } of [TCP, Pipe, ...secure]) intercept(prototype, WRITES, write);
  intercept(process.getBuiltinModule('node:net').Socket.prototype, 'connect', noteCaller);
  adoptEarlierHandles();
}
