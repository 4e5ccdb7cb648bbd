import { networkInterfaces } from 'node:os';
import { type Binding, intercept } from '../bindings.ts';
import { followOutletCloses } from '../outlets.ts';
import { activeHandles } from '../requests.ts';

export type Protocol = 'tcp' | 'udp';

export interface Endpoint {
  address: string;
  port: number;
}

const KEY = Symbol('leaktight.listensAt');
/**
 * The addresses that this thread listens on. It is a plain object, because the heap check would see
 * additions to a Set.
 */
const listening: Record<string, true> = Object.create(null);

export function endpointOf(handle: Binding, side: 'getsockname' | 'getpeername'): Endpoint | undefined {
  const endpoint = {} as Endpoint;
  return handle[side](endpoint) === 0 ? endpoint : undefined;
}

export function describeEndpoint({ address, port }: Endpoint): string {
  return address.includes(':') ? `[${address}]:${port}` : `${address}:${port}`;
}

/** A connection to "any address" goes to the loopback. */
function destinationOf(address: string): string {
  const plain = address.replace(/^::ffff:(?=\d+\.)/i, '');
  return plain === '0.0.0.0' ? '127.0.0.1' : plain === '::' ? '::1' : plain;
}

export function isThisMachine(address: string): boolean {
  const destination = destinationOf(address);
  if (destination.startsWith('127.') || destination === '::1') return true;
  return Object.values(networkInterfaces()).some((all) => all?.some((one) => one.address === destination));
}

export function startedListening(handle: Binding, key: string): void {
  listening[key] = true;
  Object.defineProperty(handle, KEY, { value: key, configurable: true, writable: true });
}

export function startedListeningOnPort(handle: Binding, protocol: Protocol): Endpoint | undefined {
  const endpoint = endpointOf(handle, 'getsockname');
  if (endpoint) startedListening(handle, `${protocol} ${endpoint.address} ${endpoint.port}`);
  return endpoint;
}

export function isListeningAt(key: string): boolean {
  return key in listening;
}

/** Once a handle is closed, another process may take its address. */
export function followCloses(prototype: object): void {
  followOutletCloses(prototype);
  intercept(prototype, 'close', (call) => {
    const key = Reflect.get(call.receiver, KEY);
    if (key !== undefined) delete listening[key];
    Reflect.deleteProperty(call.receiver, KEY);
    return call.proceed();
  });
}

export function isOwnServer(protocol: Protocol, { address, port }: Endpoint): boolean {
  const destination = destinationOf(address);
  const at = (bound: string): boolean => isListeningAt(`${protocol} ${bound} ${port}`);
  if (at(destination)) return true;
  return (at('::') || (at('0.0.0.0') && !destination.includes(':'))) && isThisMachine(destination);
}

/** The native handles of one class that were open before the guard. Node lists only those that are not unref'd. */
export function earlierHandles(
  Class: new () => object,
  handleOf = (owner: Binding): unknown => owner._handle,
): [Binding, Binding][] {
  return activeHandles().flatMap((owner): [Binding, Binding][] => {
    const handle = handleOf(owner);
    return handle instanceof Class ? [[owner, handle]] : [];
  });
}
