import type { Options } from '@leaktight/options';
import { test as base, type TestAPI, type TestContext } from 'vitest';
import { type LeakChecker, leakChecker } from './scope.ts';

export interface LeakFixtures {
  /** Checks the test that names it, once its hooks and other fixtures have been torn down. */
  leakChecker: LeakChecker;
}

type CheckerFixture = (
  context: Pick<TestContext, 'task' | 'onTestFinished'>,
  use: (checker: LeakChecker) => Promise<void>,
) => Promise<void>;

const NO_TIMEOUT = 0;

/** For `test.extend<LeakFixtures>(leakFixtures())`. */
export function leakFixtures(options?: Partial<Options>): { leakChecker: CheckerFixture } {
  return {
    leakChecker: async ({ task, onTestFinished }, use) => {
      const checker = leakChecker(options);
      // These callbacks run in reverse order, after every fixture's teardown.
      onTestFinished(() => (task.result?.state === 'pass' ? checker.asyncDispose() : checker.discard()), NO_TIMEOUT);
      await use(checker);
    },
  };
}

/** Vitest's `test` with the `leakChecker` fixture. */
export const test: TestAPI<LeakFixtures> = base.extend<LeakFixtures>(leakFixtures());
