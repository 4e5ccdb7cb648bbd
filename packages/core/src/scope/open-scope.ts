import { isDeepStrictEqual } from 'node:util';
import { collectThoroughly } from '@leaktight/heap';
import type { Finding, Observation, Subject } from '@leaktight/model';
import type { Options } from '@leaktight/options';
import { writeNotice } from '@leaktight/platform';
import { type LeakError, subjectText } from '@leaktight/report';
import { ResourceCheckpoint } from '../ledger/resource-checkpoint.ts';
import { currentAllowances, currentSubject } from '../running/current.ts';
import { closeAllowances, openAllowances } from '../running/scope-allowances.ts';
import { conclude } from '../verdict/conclude.ts';
import { findingsOf, type VerdictInput } from '../verdict/judge.ts';
import { leakedObjectsOf } from '../verdict/leaked-objects.ts';
import { BlameLedger } from './blame-ledger.ts';
import { deferScope } from './deferred-scopes.ts';
import { HeapCheckpoint, tooLargeToSnapshot, unobserved } from './heap-checkpoint.ts';
import { loadMemwatch } from './memwatch.ts';
import { Overlap } from './overlap.ts';
import { isErrorPending } from './pending-error.ts';
import { runningFunctions } from './running-functions.ts';
import { fileOf, ScopeSnapshot } from './scope-snapshot.ts';
import { WatchList } from './watch-list.ts';

/** All that a `LeakChecker` holds between its start and its end. */
export class OpenScope {
  readonly watches = new WatchList();
  readonly #options: Options;
  readonly #running = runningFunctions();
  readonly #subject: Subject;
  readonly #resources: ResourceCheckpoint;
  readonly #heap: HeapCheckpoint | undefined;
  readonly #ledger: BlameLedger;
  readonly #overlap: Overlap;
  readonly #allowances;
  /** True from the block's end until its test's, if the heap is judged then. */
  #isDeferred = false;

  constructor(options: Options, realm: typeof globalThis) {
    this.#options = options;
    this.#subject = { file: fileOf(this.#running), names: [], ...currentSubject(), scope: 'block' };
    if (options.engine === 'memwatch' && options.heap !== 'off') loadMemwatch();
    this.#resources = new ResourceCheckpoint(realm, options);
    this.#ledger = new BlameLedger();
    this.#overlap = new Overlap();
    this.#allowances = openAllowances();
    try {
      // Made last, so that the objects above are not counted as the block's allocations.
      if (options.heap !== 'off') this.#heap = new HeapCheckpoint(options, realm);
    } catch (error) {
      this.discard();
      throw error;
    }
  }

  /** Gives handles time to close and finalizers time to run, and returns the resources that are left. */
  async settle(): Promise<Observation[]> {
    this.#notePosition();
    const resources = await this.#resources.observeSettled();
    if (!this.#defersHeap()) await this.#settleHeap();
    return resources;
  }

  findings(): Finding[] {
    return unobserved(() => {
      this.#notePosition();
      const resources = this.#ledger.unblamed(this.#resources.observe());
      const snapshot = new ScopeSnapshot(this.#options, this.#running);
      const input = this.#verdictInput(this.#observeHeap(snapshot, resources));
      return findingsOf({ ...input, observations: snapshot.keepFor(input.observations) });
    });
  }

  /** Reports what is left, and returns the error if that fails the block. */
  end(settledResources?: Observation[]): LeakError | undefined {
    return unobserved(() => {
      try {
        this.#notePosition();
        this.#overlap.close();
        const resources = this.#ledger.unblamed(settledResources ?? this.#resources.observe());
        this.#resources.discard();
        this.#ledger.blame(resources);
        if (this.#defersHeap()) this.#deferHeap();
        const snapshot = new ScopeSnapshot(this.#options, this.#running);
        const input = this.#verdictInput(this.#isDeferred ? resources : this.#observeHeap(snapshot, resources));
        // A block that failed is not checked: what it left is the result of that failure.
        const hasFailed = this.#canSnapshot() && findingsOf(input).length > 0 && isErrorPending(snapshot.graph);
        return this.#conclude(hasFailed ? { ...input, observations: [] } : input, snapshot);
      } finally {
        this.discard();
      }
    });
  }

  discard(): void {
    if (!this.#isDeferred) this.#heap?.discard();
    this.#resources.discard();
    this.#ledger.close();
    this.#overlap.close();
    closeAllowances(this.#allowances);
  }

  /** Only an adapter knows when a test has been torn down. */
  #defersHeap(): boolean {
    const test = currentSubject();
    const isInOwnTest = test?.scope === 'test' && isDeepStrictEqual(test.names, this.#subject.names);
    return this.#options.deferHeap && isInOwnTest;
  }

  #deferHeap(): void {
    this.#heap?.closeWindow();
    this.#isDeferred = true;
    deferScope(this.#subject, {
      conclude: async () => {
        await this.#settleHeap();
        const snapshot = new ScopeSnapshot(this.#options, []);
        return unobserved(() => this.#conclude(this.#verdictInput(this.#observeHeap(snapshot, [])), snapshot));
      },
      discard: () => this.#heap?.discard(),
    });
  }

  async #settleHeap(): Promise<void> {
    if (this.#heap) await this.#heap.settle();
    else if (this.watches.needsSnapshot) await collectThoroughly();
  }

  #canSnapshot(): boolean {
    return tooLargeToSnapshot(this.#options) === undefined;
  }

  /**
   * Records the furthest line that the block's function has reached. Functions defined up to that
   * line are inside the block.
   */
  #notePosition(): void {
    const [own] = this.#running;
    if (!own) return;
    for (const { url, startLine, startColumn, line } of runningFunctions()) {
      if (url === own.url && startLine === own.startLine && startColumn === own.startColumn) {
        own.line = Math.max(own.line, line);
      }
    }
  }

  /** In the order of a report: watched objects, then the resources, then the rest of the heap. */
  #observeHeap(snapshot: ScopeSnapshot, resources: Observation[]): Observation[] {
    const heap = this.#heap?.observeIn(snapshot) ?? [];
    const watched = this.#canSnapshot() && this.watches.needsSnapshot ? this.watches.observe(snapshot) : [];
    const isWatched = ({ count, objectIds = [] }: Observation) =>
      count === 1 && watched.some((watch) => watch.objectIds?.[0] === objectIds[0]);
    return [...watched, ...resources, ...heap.filter((observation) => !isWatched(observation))];
  }

  #verdictInput(observations: Observation[]): VerdictInput {
    return {
      subject: this.#subject,
      observations: observations.map((observation) => this.#overlap.qualify(observation)),
      allowances: [...new Set([...currentAllowances(), ...this.#allowances])],
      options: this.#options,
      leakedObjects: leakedObjectsOf,
    };
  }

  #conclude(input: VerdictInput, snapshot: ScopeSnapshot): LeakError | undefined {
    const unchecked = this.#heap?.unchecked;
    if (unchecked) writeNotice(`leaktight: ${subjectText(this.#subject)}: heap not checked: ${unchecked}`);
    return conclude({ ...input, observations: snapshot.keepFor(input.observations) });
  }
}
