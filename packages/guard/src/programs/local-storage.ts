import { callersFrames } from '../reach.ts';
import { throwIfRefused, watching } from '../watch.ts';

/*
 * Node keeps `localStorage` in a file, and writes it from native code, also when a property is assigned. So only
 * reading the global can be seen, and code that has read it once may be using it from then on.
 */

let isInUse = false;

export const usesLocalStorage = (): boolean => isInUse;

export function forgetLocalStorage(): void {
  isInUse = false;
}

/** False for the storage of jsdom or happy-dom, and for the empty stand-in that Node gives when it has no file. */
function isNodesStorage(value: unknown): boolean {
  const Class = value && Object.getPrototypeOf(value)?.constructor;
  return Class?.name === 'Storage' && Function.prototype.toString.call(Class).includes('[native code]');
}

export function guardLocalStorage(): void {
  const descriptor = Object.getOwnPropertyDescriptor(globalThis, 'localStorage');
  const original = descriptor?.get;
  if (!original) return;
  function get(this: unknown): unknown {
    const storage = original?.call(this);
    // A runner also reads it, to copy the globals into a sandbox.
    if (watching() && isNodesStorage(storage) && callersFrames()?.length) {
      throwIfRefused("using Node's localStorage");
      isInUse = true;
    }
    return storage;
  }
  Reflect.defineProperty(globalThis, 'localStorage', { ...descriptor, get });
}
