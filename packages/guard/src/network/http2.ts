import { hiddenField } from '@leaktight/resources';
import { type Binding, intercept, isLoaded } from '../bindings.ts';
import { Refusal } from '../reach.ts';
import { isRefused, watching } from '../watch.ts';
import { hasConnectedOutside, sendingOutside } from './streams.ts';

/**
 * A session may have connected before the guard was installed, so the first check does not wait to
 * see a connection.
 */
let isFirstLook = true;
let isGuarded = false;

function refusalOn(session: object | undefined): Refusal | undefined {
  const what = watching() && session && sendingOutside(hiddenField<Binding>(session, 'socket')?._handle);
  return what !== undefined && isRefused(what) ? new Refusal(what) : undefined;
}

/** Node exports neither class, so take the prototypes from a session that never connects. */
function prototypesOf(http2: typeof import('node:http2')): { session: object; stream: object } {
  const { Duplex } = process.getBuiltinModule('node:stream');
  const nowhere = new Duplex({ read() {}, write: (_chunk, _encoding, done) => done() });
  const session = http2.connect('http://localhost', { createConnection: () => nowhere }).on('error', () => undefined);
  const stream = session.request().on('error', () => undefined);
  session.destroy();
  return { session: Object.getPrototypeOf(session), stream: Object.getPrototypeOf(stream) };
}

/** An HTTP/2 session takes over its socket in native code, so its writes pass no stream's methods. */
export function guardHttp2(): void {
  const mayHaveSession = isFirstLook || hasConnectedOutside();
  isFirstLook = false;
  if (isGuarded || !mayHaveSession || !isLoaded('http2')) return;
  const http2 = process.getBuiltinModule('node:http2');
  if ('_isMockFunction' in http2.connect || 'isSinonProxy' in http2.connect) return;
  isGuarded = true;
  const { session, stream } = prototypesOf(http2);
  intercept(session, ['request', 'ping', 'settings'], (call) => {
    const refusal = refusalOn(call.receiver);
    if (refusal) throw refusal;
    return call.proceed();
  });
  intercept(stream, ['_write', '_writev'], (call) => {
    const refusal = refusalOn(call.receiver.session);
    return refusal ? (call.args.at(-1) as (error: Error) => void)(refusal) : call.proceed();
  });
}
