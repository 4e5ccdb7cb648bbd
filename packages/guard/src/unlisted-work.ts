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

let underWay = { hashes: 0, streams: 0 };
let hasCompressed = false;
let followsWebCrypto = false;

export const unlistedUnderWay = (): number => underWay.hashes + underWay.streams;

/**
 * Whether waiting will help. A hash always finishes. A stream is expected to if it has made
 * progress since the last call.
 */
export function isUnlistedMoving(): boolean {
  const isMoving = underWay.hashes > 0 || (underWay.streams > 0 && hasCompressed);
  hasCompressed = false;
  return isMoving;
}

/** Gives up on work that will never finish, such as a compression whose output nobody reads. */
export function forgetUnlisted(): void {
  underWay = { hashes: 0, streams: 0 };
}

/** Counts one piece of work as under way. Returns a function that ends it, which is safe to call more than once. */
function begin(kind: keyof typeof underWay): () => void {
  let tally: typeof underWay | undefined = underWay;
  tally[kind]++;
  return () => {
    if (tally) tally[kind]--;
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
  const end = begin('hashes');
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
  hasCompressed = true;
  if (watching()?.refuses && typeof handle.cb === 'function' && !Reflect.has(handle.cb, END)) {
    const end = begin('streams');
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

/**
 * Web Crypto is slow to load, so it is patched only once it is in use. That is early enough, since
 * its methods can only be called through their object.
 */
export function followWebCrypto(): void {
  if (followsWebCrypto || !isLoaded('internal/crypto/webcrypto')) return;
  followsWebCrypto = true;
  const methods = Object.getPrototypeOf(process.getBuiltinModule('node:crypto').subtle);
  const names = Object.getOwnPropertyNames(methods).filter((name) => name !== 'constructor');
  patch(methods, names, (call) => {
    const result = call.proceed<Promise<unknown>>();
    return watching()?.refuses ? result.finally(begin('hashes')) : result;
  });
}
