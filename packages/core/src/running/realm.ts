import { patchRealm } from '@leaktight/resources';

const DISPOSE_SYMBOLS = ['dispose', 'asyncDispose'] as const;

/** Prepares a global object that tests run in. Some sandboxes lack the symbols that `using` needs. */
export function enterRealm(realm: typeof globalThis): void {
  for (const name of DISPOSE_SYMBOLS) {
    if (realm.Symbol[name] === undefined) Object.defineProperty(realm.Symbol, name, { value: Symbol[name] });
  }
  // Patch now, before a module can save its own copy of a function that opens something.
  patchRealm(realm);
}
