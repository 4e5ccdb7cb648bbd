import type { Observation } from '@leaktight/model';
import { projectRoot } from '@leaktight/options';
import { resolveFrames } from '@leaktight/platform';
import { installedHook, installHook } from './alloc-hook.ts';

/** Remembers which allocation hook is set. */
export class HookCheckpoint {
  readonly #earlier = installedHook();

  observe(): Observation[] {
    const { hook, frames } = installedHook();
    if (hook === this.#earlier.hook) return [];
    return [
      {
        kind: 'hook',
        evidence: 'left-open',
        className: 'allocation hook',
        ...(hook?.name && { name: hook.name }),
        ...(!hook && { detail: 'null, in place of an earlier hook' }),
        count: 1,
        stack: resolveFrames(frames, projectRoot()),
        fix: 'pass what setAllocHook() returned back to it, in a finally block',
        notes: ['the earlier hook has been put back'],
      },
    ];
  }

  restore(): void {
    if (installedHook().hook !== this.#earlier.hook) installHook(this.#earlier);
  }
}
