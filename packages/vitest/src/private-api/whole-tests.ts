import { override, type Restore } from './override.ts';
import type { Runner, Task } from './shapes.ts';

/**
 * Runs each of these tests through `around`, hooks and fixtures included. It does nothing in Vitest
 * 3, which has no way to do this.
 */
export function wrapWholeTests(
  runner: Runner,
  tests: Task[],
  around: (test: Task, run: () => unknown) => unknown,
): Restore {
  const { trace } = runner;
  if (!trace) return () => undefined;
  const byId = new Map(tests.filter(({ mode }) => mode === 'run' || mode === 'queued').map((test) => [test.id, test]));
  return override(runner, 'trace', (name, ...rest) => {
    const test = name === 'run.test' ? byId.get(Object(rest[0])['vitest.test.id']) : undefined;
    const run = (): unknown => trace.call(runner, name, ...rest);
    return test ? around(test, run) : run();
  });
}
