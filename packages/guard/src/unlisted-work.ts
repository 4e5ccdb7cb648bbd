import { type AnyFunction, type Call, patch } from '@leaktight/resources';
import { type Binding, bindingOf, isLoaded } from './bindings.ts';
import { watching } from './watch.ts';

/*
 * Hashing and compression run on Node's thread pool, and Node does not list them among its requests. A replay that
 * did not await one goes on when it ends, so the guard must still be there.
 */

const WITH_CALLBACK = `argon2 checkPrime diffieHellman generateKey generateKeyPair generatePrime hkdf pbkdf2
  randomBytes randomFill randomInt scrypt sign verify`.split(/\s+/);
const END = Symbol('leaktight.calculationEnds');

let underWay = { count: 0 };
let followsWebCrypto = false;

export const unlistedUnderWay = (): number => underWay.count;

/** Such as a compression whose output nobody reads. */
export function forgetUnlisted(): void {
  underWay = { count: 0 };
}

/** Returns what ends it, which may be called more than once. */
function begin(): () => void {
  let tally: typeof underWay | undefined = underWay;
  tally.count++;
  return () => {
    if (tally) tally.count--;
    tally = undefined;
  };
}

function endingFirst(end: () => void, callback: AnyFunction): AnyFunction {
  return function (this: unknown, ...results) {
    end();
    return Reflect.apply(callback, this, results);
  };
}

function withCallback(call: Call): unknown {
  const callback = call.args.at(-1);
  if (typeof callback !== 'function' || !watching()?.refuses) return call.proceed();
  const end = begin();
  call.args[call.args.length - 1] = endingFirst(end, callback as AnyFunction);
  try {
    return call.proceed();
  } catch (error) {
    end();
    throw error;
  }
}

/** A stream sets `cb` before each chunk, and closes its handle after an error. */
function compress(call: Call<Binding>): unknown {
  const handle = call.receiver;
  if (watching()?.refuses && typeof handle.cb === 'function' && !Reflect.has(handle.cb, END)) {
    const end = begin();
    handle.cb = Object.assign(endingFirst(end, handle.cb), { [END]: end });
  }
  return call.proceed();
}

export function followCalculations(): void {
  patch(process.getBuiltinModule('node:crypto'), WITH_CALLBACK, withCallback);
  for (const Class of Object.values(bindingOf('zlib'))) {
    if (!Class?.prototype?.writeSync) continue;
    patch(Class.prototype, 'write', compress);
    patch<Binding>(Class.prototype, 'close', (call) => {
      call.receiver.cb?.[END]?.();
      return call.proceed();
    });
  }
}

/** It is slow to load, and its methods are not saved apart from their object. */
export function followWebCrypto(): void {
  if (followsWebCrypto || !isLoaded('internal/crypto/webcrypto')) return;
  followsWebCrypto = true;
  const methods = Object.getPrototypeOf(process.getBuiltinModule('node:crypto').subtle);
  const names = Object.getOwnPropertyNames(methods).filter((name) => name !== 'constructor');
  patch(methods, names, (call) => {
    const result = call.proceed<Promise<unknown>>();
    return watching()?.refuses ? result.finally(begin()) : result;
  });
}
