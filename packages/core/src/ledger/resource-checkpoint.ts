import type { Observation } from '@leaktight/model';
import { currentOptions, type Options } from '@leaktight/options';
import { patchRealm, startTracker, stopTracker } from '@leaktight/resources';
import { breakOnAlloc, breakpointNumber } from '../allocation/break-on-alloc.ts';
import { HookCheckpoint } from '../allocation/hook-checkpoint.ts';
import type { Judged } from './leftover.ts';
import { NewGlobals } from './new-globals.ts';
import { reportLeftovers } from './report-leftovers.ts';
import { ScopeTracker } from './scope-tracker.ts';
import { judgeAtOnce, judgeOnceSettled } from './strict-verdict.ts';

/** What a block has opened and not closed, the globals it added, and the allocation hook it left. Checkpoints nest. */
export class ResourceCheckpoint {
  readonly #tracker = new ScopeTracker();
  readonly #hook = new HookCheckpoint();
  readonly #outerBreakpoint = breakpointNumber();
  readonly #options: Options;
  readonly #globals: NewGlobals;
  readonly #globalsAdded = new Set<string>();
  #discarded = false;

  constructor(realm: typeof globalThis = globalThis, options = currentOptions()) {
    this.#options = options;
    patchRealm(realm);
    this.#globals = new NewGlobals(realm);
    breakOnAlloc(options.breakOnAlloc);
    startTracker(this.#tracker);
  }

  observe(): Observation[] {
    return this.#report(judgeAtOnce(this.#tracker.open()));
  }

  /** Gives handles that are closing the time to finish. */
  async observeSettled(): Promise<Observation[]> {
    return this.#report(await judgeOnceSettled(() => this.#tracker.open(), this.#options.graceMs));
  }

  /** Stops tracking, and puts back the allocation hook that was set at the start. */
  discard(): void {
    if (this.#discarded) return;
    this.#discarded = true;
    stopTracker(this.#tracker);
    breakOnAlloc(this.#outerBreakpoint);
    this.#hook.restore();
  }

  #report(judged: Judged[]): Observation[] {
    for (const name of this.#globals.take()) this.#globalsAdded.add(name);
    return [
      ...reportLeftovers(judged, this.#options),
      ...this.#hook.observe(),
      ...this.#globals.observe([...this.#globalsAdded]),
    ];
  }
}
