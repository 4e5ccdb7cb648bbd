import { discardBlockCounts, saveIstanbulCounts } from '@leaktight/core';
import type { Restore } from './override.ts';
import type { Runner, Task, VitestApi } from './shapes.ts';

/**
 * Keeps what replays execute out of the coverage, until the result is called.
 * `report` is the runner's own `onAfterRunFiles`, which sends the counts so far and resets them.
 */
export async function suspendCoverage(
  { realm }: VitestApi,
  runner: Runner,
  report: () => unknown,
  countsAreReadAgain: boolean,
): Promise<Restore> {
  const { enabled, provider } = runner.config.coverage ?? {};
  if (!enabled) return () => undefined;
  if (provider === 'istanbul') return saveIstanbulCounts(Reflect.get(realm, '__VITEST_COVERAGE__'));
  await report();
  return () => {
    if (countsAreReadAgain && provider === 'v8') discardBlockCounts();
  };
}

/** Vitest keeps one set of counts for each file name, so counts sent in two parts need two names. */
export function firstPartOf(file: Task): Task {
  return { ...file, name: `${file.name} (before teardown)` };
}
