import { requireWithCodeCache } from './code-cache.ts';
import { withRealClocks } from './real-clocks.ts';
import type * as Runtime from './runtime.ts';

/**
 * Loads the one copy of the checker that a thread shares. It goes into Node's own module cache, in the main realm,
 * so a runner's sandbox, module mocks and `resetModules` never see it.
 */
export function loadRuntime(): typeof Runtime {
  // In a browser's page, and in a pool that is not Node, the plugin's setup file has put a runtime of its own here.
  const standIn = Reflect.get(globalThis, Symbol.for('leaktight.runtime'));
  if (standIn) return standIn;
  // No static import of a Node module, so that a browser can load this file and be told what is unsupported.
  const realProcess: NodeJS.Process = process.getBuiltinModule('node:vm').runInThisContext('process');
  const path = realProcess
    .getBuiltinModule('node:module')
    .createRequire(import.meta.url)
    .resolve('./runtime.cjs');
  const load = () => requireWithCodeCache(realProcess, path);
  const runtime = withRealClocks(realProcess, load) as typeof Runtime;
  runtime.enterRealm(globalThis);
  return runtime;
}
