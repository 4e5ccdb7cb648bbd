import { type Call, hiddenField } from '@leaktight/resources';
import { type Binding, bindingOf, errorNumber, intercept } from '../bindings.ts';
import { handleOpened } from '../outlets.ts';
import { dropRequest } from '../requests.ts';
import { isRefused, isRetrying, watching } from '../watch.ts';
import {
  describeEndpoint,
  earlierHandles,
  endpointOf,
  followCloses,
  isOwnServer,
  startedListeningOnPort,
} from './own-addresses.ts';

/** A connected socket is given no port and address. */
function send(call: Call<Binding>): unknown {
  if (!watching()) return call.proceed();
  const [request, , , port, address] = call.args;
  const target =
    typeof port === 'number' ? { address: String(address), port } : endpointOf(call.receiver, 'getpeername');
  if (!target || isOwnServer('udp', target)) return call.proceed();
  const what = `sending a datagram to ${describeEndpoint(target)}`;
  if (!isRefused(what)) {
    handleOpened(call.receiver, what);
    return call.proceed();
  }
  dropRequest(request);
  return isRetrying() ? 0 : errorNumber('EACCES');
}

export function guardDatagrams(): void {
  const { UDP } = bindingOf('udp_wrap');
  intercept(UDP.prototype, ['send', 'send6'], send);
  intercept(UDP.prototype, ['bind', 'bind6'], (call) => {
    const result = call.proceed();
    if (result === 0) startedListeningOnPort(call.receiver, 'udp');
    return result;
  });
  intercept(UDP.prototype, ['addMembership', 'addSourceSpecificMembership'], (call) =>
    isRefused('joining a multicast group') ? errorNumber('EACCES') : call.proceed(),
  );
  followCloses(UDP.prototype);
  const handleOf = (socket: Binding): unknown => hiddenField<Binding>(socket, 'state symbol')?.handle;
  for (const [, handle] of earlierHandles(UDP, handleOf)) startedListeningOnPort(handle, 'udp');
}
