import { getHeapStatistics } from 'node:v8';
import { collectThoroughly, markObjectIds, ObjectIdsLostError } from '@leaktight/heap';
import type { Observation } from '@leaktight/model';
import type { Options } from '@leaktight/options';
import { untracked } from '@leaktight/resources';
import { AllocationLog, withoutSampling } from './allocation-log.ts';
import { BlameLedger } from './blame-ledger.ts';
import { Census } from './census.ts';
import { judgeGrowth } from './judge-growth.ts';
import { loadMemwatch, MemwatchComparison } from './memwatch.ts';
import { releaseMark, takeMark } from './object-ids.ts';
import { mayBeUsersValue } from './samples.ts';
import { growthOfScope, loadNodeLists, type ScopeBounds } from './scope-growth.ts';
import { ScopeSnapshot } from './scope-snapshot.ts';

/** Work of the checker's own: not tracked as resources, and not sampled. */
export const unobserved = <Result>(work: () => Result): Result => untracked(() => withoutSampling(work));

export function tooLargeToSnapshot({ maxSnapshotMb }: Options): string | undefined {
  if (getHeapStatistics().used_heap_size <= maxSnapshotMb * 2 ** 20) return undefined;
  // The summary groups tests by this text, so it has the limit and not each test's own size.
  return `a heap of over ${maxSnapshotMb} MB is too large to snapshot (see the maxSnapshotMb option)`;
}

const mayShowNewObjects = (log: AllocationLog): boolean => !log.isExact || log.samples.some(mayBeUsersValue);

/** The heap at the start of a block or a test, without a snapshot: an id mark, a census and a log of allocations. */
export class HeapCheckpoint {
  /** Why the last look could not check the heap. */
  unchecked: string | undefined;
  readonly #options: Options;
  #start: (ScopeBounds & { log: AllocationLog; ledger: BlameLedger }) | undefined;
  #memwatch: MemwatchComparison | undefined;
  #observed: Observation[] = [];

  constructor(options: Options, realm: typeof globalThis = globalThis) {
    this.#options = options;
    unobserved(() => {
      if (options.engine === 'memwatch') loadMemwatch();
      this.unchecked = tooLargeToSnapshot(options);
      if (this.unchecked) return;
      loadNodeLists();
      // Before the census, to which the lists that they join would have grown.
      const [ledger, log] = [new BlameLedger(), new AllocationLog()];
      try {
        const census = new Census(realm);
        if (options.engine === 'memwatch') this.#memwatch = new MemwatchComparison();
        this.#start = { mark: takeMark(), census, ledger, log };
      } catch (error) {
        ledger.close();
        log.close();
        if (!(error instanceof ObjectIdsLostError)) throw error;
        this.unchecked = error.message;
      }
    });
  }

  observe(): Observation[] {
    const snapshot = new ScopeSnapshot(this.#options, []);
    return unobserved(() => snapshot.keepFor(this.observeIn(snapshot)));
  }

  /** For a caller that may need the snapshot too. It is taken only on suspicion. */
  observeIn(snapshot: ScopeSnapshot): Observation[] {
    const start = this.#start;
    if (!start) return [];
    this.#observed = unobserved(() => {
      // First, since looking at the samples adds to the checker's own tables.
      const grown = start.census.grown();
      // Asked in any case, since its counts go in the report.
      const byMemwatch = this.#memwatch?.foundNewObjects();
      if (grown.length === 0 && !(byMemwatch ?? mayShowNewObjects(start.log))) return [];
      this.unchecked = tooLargeToSnapshot(this.#options);
      if (this.unchecked) return [];
      try {
        const growths = growthOfScope(snapshot, start, grown);
        const observations = start.ledger.unblamed(judgeGrowth(growths, start.log, snapshot.running));
        return observations.map((observation) => this.#memwatch?.annotate(observation) ?? observation);
      } catch (error) {
        if (!(error instanceof ObjectIdsLostError)) throw error;
        this.unchecked = error.message;
        return [];
      }
    });
    return this.#observed;
  }

  /** Later looks leave out what is born or added from now on. */
  closeWindow(): void {
    const start = this.#start;
    if (!start) return;
    unobserved(() => {
      start.log.stop();
      start.census.close();
      try {
        start.endMark = markObjectIds();
      } catch (error) {
        if (!(error instanceof ObjectIdsLostError)) throw error;
        this.unchecked = error.message;
        this.discard();
      }
    });
  }

  /** Lets finalizers run, and the job that made WeakRefs end. */
  async settle(): Promise<void> {
    if (!this.#start) return;
    await collectThoroughly();
    await this.#memwatch?.refreshStatistics();
  }

  async observeSettled(): Promise<Observation[]> {
    await this.settle();
    return this.observe();
  }

  /** Ends the checkpoint. Those around it leave out what it last observed. */
  discard(): void {
    const start = this.#start;
    if (!start) return;
    this.#start = undefined;
    start.ledger.blame(this.#observed);
    start.ledger.close();
    start.log.close();
    unobserved(releaseMark);
  }
}
