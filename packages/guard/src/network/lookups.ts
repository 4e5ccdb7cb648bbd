import type { Call } from '@leaktight/resources';
import { type Binding, bindingOf, errorNumber, intercept } from '../bindings.ts';
import { Refusal } from '../reach.ts';
import { dropRequest } from '../requests.ts';
import { isRefused, isRetrying } from '../watch.ts';
import { isOwnServer } from './own-addresses.ts';

/** The names and addresses that resolve without asking a DNS server. */
const ANSWERED_HERE = /^(localhost|127\.0\.0\.1|::1)$/i;

function isLookupRefused(request: unknown, name: unknown): boolean {
  const refused = isRefused(`looking up ${name}`);
  if (refused) dropRequest(request);
  return refused;
}

/** A look-up that seems to start, and never ends, stops a loop that retries. */
const refusal = (): number => (isRetrying() ? 0 : errorNumber('EACCES'));

function lookUp(call: Call): unknown {
  const [request, name] = call.args;
  return !ANSWERED_HERE.test(String(name)) && isLookupRefused(request, name) ? refusal() : call.proceed();
}

function query(call: Call<Binding>): unknown {
  const servers: [string, number][] = call.receiver.getServers();
  const staysInside = servers.every(([address, port]) => isOwnServer('udp', { address, port }));
  return !staysInside && isLookupRefused(call.args[0], call.args[1]) ? refusal() : call.proceed();
}

/**
 * `dns.promises` has saved the binding's functions, so patching those misses it. But it assigns
 * `resolve` on each request just before the call, inside its promise, so a setter can refuse the
 * look-up there.
 */
function guardPromisedLookups(requests: object): void {
  Object.defineProperty(requests, 'resolve', {
    configurable: true,
    set(this: Binding, value: unknown) {
      const name = this.hostname;
      if (!ANSWERED_HERE.test(name) && isLookupRefused(this, name)) throw new Refusal(`looking up ${name}`);
      Object.defineProperty(this, 'resolve', { value, configurable: true, enumerable: true, writable: true });
    },
  });
}

export function guardLookups(): void {
  const cares = bindingOf('cares_wrap');
  intercept(cares, ['getaddrinfo', 'getnameinfo'], lookUp);
  for (const { prototype } of [cares.GetAddrInfoReqWrap, cares.GetNameInfoReqWrap]) guardPromisedLookups(prototype);
  const { prototype } = cares.ChannelWrap;
  intercept(
    prototype,
    Object.getOwnPropertyNames(prototype).filter((name) => /^(query|getHostBy)/.test(name)),
    query,
  );
}
