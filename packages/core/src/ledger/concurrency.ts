import type { AsyncLocalStorage } from 'node:async_hooks';
import type { Run } from './run.ts';

// Made on first use: on Node 20 and 22 it slows every promise for as long as it is enabled.
let storage: AsyncLocalStorage<WeakRef<Run>> | undefined;

export function runConcurrently<Result>(run: Run, work: () => Result): Result {
  storage ??= new (process.getBuiltinModule('node:async_hooks').AsyncLocalStorage)();
  return storage.run(new WeakRef(run), work);
}

/** The concurrent test whose code is running. */
export function concurrentRun(): Run | undefined {
  return storage?.getStore()?.deref();
}

export function stopFollowingConcurrentRuns(): void {
  storage?.disable();
  storage = undefined;
}
