import { collectThoroughly } from '@leaktight/heap';
import type { Finding, Observation, Subject } from '@leaktight/model';
import { writeNotice } from '@leaktight/platform';
import { type LeakError, subjectText } from '@leaktight/report';
import { ResourceCheckpoint } from '../ledger/resource-checkpoint.ts';
import type { Options } from '../options/options.ts';
import { currentAllowances, currentSubject } from '../running/current.ts';
import { closeAllowances, openAllowances } from '../running/scope-allowances.ts';
import { conclude } from '../verdict/conclude.ts';
import { findingsOf, type VerdictInput } from '../verdict/judge.ts';
import { leakedObjectsOf } from '../verdict/leaked-objects.ts';
import { BlameLedger } from './blame-ledger.ts';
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

  constructor(options: Options, realm: typeof globalThis) {
    this.#options = options;
    this.#subject = { file: fileOf(this.#running), names: [], ...currentSubject(), scope: 'block' };
    if (options.engine === 'memwatch' && options.heap !== 'off') loadMemwatch();
    this.#resources = new ResourceCheckpoint(realm, options);
    this.#ledger = new BlameLedger();
    this.#overlap = new Overlap();
    this.#allowances = openAllowances();
    try {
      // Last, so that none of the above is new to it.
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
    if (this.#heap) await this.#heap.settle();
    else if (this.watches.needsSnapshot) await collectThoroughly();
    return resources;
  }

  findings(): Finding[] {
    return unobserved(() => {
      this.#notePosition();
      const snapshot = new ScopeSnapshot(this.#options, this.#running);
      return findingsOf(this.#verdictInput(this.#resources.observe(), snapshot));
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
        const snapshot = new ScopeSnapshot(this.#options, this.#running);
        const input = this.#verdictInput(resources, snapshot, true);
        this.#ledger.blame(resources);
        const unchecked = this.#heap?.unchecked;
        if (unchecked) writeNotice(`leaktight: ${subjectText(this.#subject)}: heap not checked: ${unchecked}`);
        return conclude(input);
      } finally {
        this.discard();
      }
    });
  }

  discard(): void {
    this.#heap?.discard();
    this.#resources.discard();
    this.#ledger.close();
    this.#overlap.close();
    closeAllowances(this.#allowances);
  }

  /** How far the block's function has got: the functions written up to there are inside it. */
  #notePosition(): void {
    const [own] = this.#running;
    if (!own) return;
    for (const { url, startLine, startColumn, line } of runningFunctions()) {
      if (url === own.url && startLine === own.startLine && startColumn === own.startColumn) {
        own.line = Math.max(own.line, line);
      }
    }
  }

  #verdictInput(resources: Observation[], snapshot: ScopeSnapshot, isEnd = false): VerdictInput {
    const canSnapshot = tooLargeToSnapshot(this.#options) === undefined;
    const heap = this.#heap?.observeIn(snapshot) ?? [];
    const watched = canSnapshot && this.watches.needsSnapshot ? this.watches.observe(snapshot) : [];
    const isWatched = ({ count, objectIds = [] }: Observation) =>
      count === 1 && watched.some((watch) => watch.objectIds?.[0] === objectIds[0]);
    const observations = [
      ...watched,
      ...(isEnd ? resources : this.#ledger.unblamed(resources)),
      ...heap.filter((observation) => !isWatched(observation)),
    ];
    const input: VerdictInput = {
      subject: this.#subject,
      observations: observations.map((observation) => this.#overlap.qualify(observation)),
      allowances: [...new Set([...currentAllowances(), ...this.#allowances])],
      options: this.#options,
      leakedObjects: leakedObjectsOf,
    };
    // A block that failed is not checked: what it left is the result of that failure.
    const hasFailed = isEnd && canSnapshot && findingsOf(input).length > 0 && isErrorPending(snapshot.graph);
    return { ...input, observations: snapshot.keepFor(hasFailed ? [] : input.observations) };
  }
}
