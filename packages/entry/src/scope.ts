import type { LeakChecker as Checker, HeapState, StateDifference } from '@leaktight/core';
import type { Options } from '@leaktight/options';
import { loadRuntime } from './load-runtime.ts';

const runtime = loadRuntime();
const SharedChecker: typeof Checker = runtime.LeakChecker;

/** Checks the block that it is declared in with `using`. Disposing throws a `LeakError` for what the block left. */
export class LeakChecker extends SharedChecker {
  constructor(options?: Partial<Options>) {
    super(options, globalThis);
  }
}

/** Starts a check that ends with the block: `using checker = leakChecker()`. */
export const leakChecker = (options?: Partial<Options>): LeakChecker => new LeakChecker(options);

/** The heap and the open resources now, for `diff`. It costs a heap snapshot. */
export const checkpoint = (): HeapState => runtime.checkpoint(globalThis);

/** What was born, freed and opened between two checkpoints. */
export const diff = (before: HeapState, after: HeapState): StateDifference => runtime.diff(before, after);
