import { override, type Restore } from './override.ts';
import type { Runner } from './shapes.ts';

const HOOK_STEP = /^(test|suite)\.(before|after|cleanup|onFinished)/;

/**
 * Runs each group of hooks through `around`. Vitest 3 has no way to do this, so there a hook that
 * hangs in a replay waits for Vitest's own timeout.
 */
export function wrapHookSteps(runner: Runner, around: (run: () => unknown) => unknown): Restore {
  const { trace } = runner;
  if (!trace) return () => undefined;
  return override(runner, 'trace', (name, ...rest) => {
    const run = (): unknown => trace.call(runner, name, ...rest);
    return HOOK_STEP.test(name) ? around(run) : run();
  });
}
