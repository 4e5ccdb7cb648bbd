import { excuseCheckerTime } from '@leaktight/core';
import { overrideBuiltIn, type Restore } from './override.ts';
import type { Task } from './shapes.ts';

const isTimeout = (error: unknown): boolean => /^Test timed out in \d+ms/.test(Object(error).message);

/**
 * Runs a test's body with the checker's time left out of its timeout. Besides setting a timer, Vitest reads a clock of
 * its own when the body has ended. If that says the test was late, it aborts the test's signal and rejects.
 */
export function withoutCheckerTime(test: Task, body: () => unknown, controllers: AbortController): unknown {
  let restoreAbort: Restore | undefined;
  const { limit, end } = excuseCheckerTime(test.timeout ?? 0, () => {
    const { abort } = controllers;
    restoreAbort = overrideBuiltIn(controllers, 'abort', function (this: AbortController, reason) {
      if (this.signal !== test.context?.signal || !isExcused(reason)) abort.call(this, reason);
    });
  });
  const isExcused = (error: unknown): boolean => isTimeout(error) && limit.isExcused;
  return new Promise((resolve) => resolve(body()))
    .catch((error) => {
      if (!isExcused(error)) throw error;
    })
    .finally(() => {
      end();
      restoreAbort?.();
    });
}
