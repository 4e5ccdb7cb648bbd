import type { CensusRealm } from '@leaktight/heap';
import { withDebugger } from '@leaktight/platform';

const contextIds = new WeakMap<object, number>();
let probes = 0;

/**
 * Finds the inspector's id for a sandbox. Asking each context in its list would be quicker, but one
 * that was just collected stays listed for a while, and entering it crashes V8. So compile a script
 * in the sandbox, and let the debugger say where it is.
 */
function findContextId(global: typeof globalThis): number {
  const url = `leaktight:realm-${++probes}`;
  const probe = global.Function(`//# sourceURL=${url}`);
  let contextId: number | undefined;
  withDebugger(
    () => probe(),
    (script) => {
      if (script.url === url) contextId = script.executionContextId;
    },
  );
  if (contextId === undefined) throw new Error("The inspector does not know the tests' context");
  return contextId;
}

export function censusRealm(global: typeof globalThis): CensusRealm {
  if (global === globalThis) return { global };
  if (!contextIds.has(global)) contextIds.set(global, findContextId(global));
  return { global, contextId: contextIds.get(global) };
}
