import { writeNoticeOnce } from '@leaktight/platform';

/** Tells the user that an optional part of a runner's private API is not as expected. The check goes on without it. */
export function sayRunnerChanged(runner: 'Vitest' | 'Jest', missing: string, consequence: string): void {
  writeNoticeOnce(
    `cannot find ${missing} in this version of ${runner}, so ${consequence}. A newer leaktight may support it.`,
  );
}
