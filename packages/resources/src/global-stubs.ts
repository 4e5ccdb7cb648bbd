import type { RawFrame } from '@leaktight/model';
import { findMaker } from './maker.ts';
import { isWrapper, patch } from './patch.ts';

/** The stack of each `vi.stubGlobal` call, by the name of the global. */
const stubs = new Map<unknown, RawFrame[]>();

/** Notes the line of each `vi.stubGlobal`. An assignment to a global cannot be seen as it happens, but this call can. */
export function noteGlobalStubs(vi: object): void {
  const stubGlobal: unknown = Reflect.get(vi, 'stubGlobal');
  if (typeof stubGlobal !== 'function' || isWrapper(stubGlobal)) return;
  patch(vi, 'stubGlobal', (call) => {
    stubs.set(call.args[0], findMaker(call.entry, {})?.frames ?? []);
    return call.proceed();
  });
}

/** Returns undefined if the global was not stubbed in this file. */
export function whereStubbed(name: string): RawFrame[] | undefined {
  return stubs.get(name);
}

export function forgetGlobalStubs(): void {
  stubs.clear();
}
