import { writeNoticeOnce } from '@leaktight/platform';

/** For a part of a runner's private API that is not as expected, where the check can go on without it. */
export function sayRunnerChanged(runner: 'Vitest' | 'Jest', missing: string, consequence: string): void {
  writeNoticeOnce(
    `cannot find ${missing} in this version of ${runner}, so ${consequence}. A newer leaktight may support it.`,
  );
}
