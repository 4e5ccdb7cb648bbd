import type { NotReplayed } from '@leaktight/model';
import {
  type HolderHistory,
  type Leftover,
  leastMarkerBytes,
  MARKERS,
  type ReplayRequest,
  type ReplayResult,
  type TaskIndex,
} from '../protocol.ts';
import { callPredicates, type PageProbes } from './conversation.ts';
import { nextFrame, now, pause } from './originals.ts';
import type { Collections } from './tracking/collections.ts';
import { during, ledger, type Resource, Run } from './tracking/ledger.ts';

const NUMBER_BYTES = 8;
const POLL_MS = 25;

/** Runs the requested tests again, each through `runOnce`, and says which had to stop. */
export type Replay = (
  request: ReplayRequest,
  runOnce: <Result>(test: TaskIndex, work: () => Promise<Result>) => Promise<Result>,
) => Promise<{ test: TaskIndex; why: NotReplayed }[]>;

// Node finds the markers among the sampler's allocations by this function's name.
function leaktightMarker(numbers: number[], length: number): number[] {
  return numbers.slice(0, length);
}

/** The runs of one test file or one block, and the answers to what Node asks about them. */
export class Evidence implements PageProbes {
  readonly callPredicates = callPredicates;
  readonly #runs: Run[] = [];
  readonly #outerRun = ledger.run;
  #latestReplays: Run[] = [];
  #markers: number[][] = [];

  constructor(
    private readonly collections: Collections | undefined,
    private readonly replayer: Replay,
  ) {}

  runStarts(test: TaskIndex, isReal: boolean): Run {
    const run = new Run(test, isReal);
    this.#runs.push(run);
    this.collections?.watch.runStarts(test, isReal);
    ledger.run = run;
    return run;
  }

  runEnded(run: Run): void {
    // Among tests that overlap, the one that began last is taken to be running.
    if (ledger.run === run) ledger.run = this.#outerRun;
    this.collections?.watch.runEnded();
    run.end();
  }

  /** Leaves a run out of the evidence, as for an attempt that failed. */
  forget(run: Run): void {
    run.open.clear();
  }

  leftovers(): Leftover[] {
    return openIn(this.#runs.filter(({ isReal }) => isReal)).map((resource) => resource.leftover());
  }

  holders(tests: TaskIndex[]): HolderHistory[] {
    return tests.flatMap((test) => this.collections?.historiesOf(test, this.#replaysOf(test).length) ?? []);
  }

  async replay(request: ReplayRequest): Promise<ReplayResult> {
    const runs: Run[] = [];
    this.#latestReplays = runs;
    this.#markers = [];
    const mark = this.#marking(request.markEvery);
    const stopped = await this.replayer(request, async (test, work) => {
      mark(runs.length);
      const run = this.runStarts(test, false);
      runs.push(run);
      try {
        return await work();
      } finally {
        this.runEnded(run);
      }
    });
    mark(runs.length);
    await settle();
    return {
      runs: runs.map(({ test, number }) => ({ test, run: number })),
      stopped,
      leftovers: openIn(runs).map((resource) => resource.leftover()),
    };
  }

  async awaitTimers(sites: string[], limitMs: number): Promise<void> {
    const timers = this.#from(sites).filter(({ run }) => run.isReal);
    const isAwaited = (timer: Resource): boolean => timer.isOpen() && now() < (timer.run.endedAt ?? 0) + limitMs;
    while (timers.some(isAwaited)) await pause(POLL_MS);
  }

  async awaitTimeouts(test: TaskIndex, limitMs: number): Promise<void> {
    const isPending = (resource: Resource): boolean => {
      const timer = resource.isOpen() ? resource.tracked.describe().timer : undefined;
      return timer !== undefined && !timer.repeats && !timer.hasFired && timer.delay < limitMs;
    };
    const timeouts = openIn(this.#replaysOf(test)).filter(isPending);
    while (timeouts.some(isPending)) await pause(POLL_MS);
  }

  release(sites: string[]): void {
    for (const resource of this.#from(sites)) during(undefined, () => resource.tracked.release());
  }

  pad(holder: number, count: number): boolean {
    return this.collections?.pad(holder, count) ?? false;
  }

  runsWithDetachedNodes(): number[] {
    const hasDetached = ({ inserted }: Run): boolean => inserted.some((node) => node.deref()?.isConnected === false);
    return this.#latestReplays.filter(hasDetached).map(({ number }) => number);
  }

  #replaysOf(test: TaskIndex): Run[] {
    return this.#runs.filter((run) => run.test === test && !run.isReal);
  }

  #from(sites: string[]): Resource[] {
    return openIn(this.#runs).filter((resource) => sites.includes(resource.leftover().site));
  }

  #marking(interval: number | undefined): (index: number) => void {
    if (interval === undefined) return () => undefined;
    const lengthOf = (index: number): number =>
      (leastMarkerBytes(interval) + index * MARKERS.bytesBetweenSizes) / NUMBER_BYTES;
    // Fractions take eight bytes each, however wide the browser's pointers are.
    const numbers = Array.from({ length: lengthOf(MARKERS.sizes) }, () => 0.5).slice();
    return (index) => {
      // Now and then the sampler misses an allocation of any size, so there are two.
      for (const _ of [1, 2]) this.#markers.push(leaktightMarker(numbers, lengthOf(index % MARKERS.sizes)));
    };
  }
}

const openIn = (runs: Run[]): Resource[] => runs.flatMap((run) => run.stillOpen());

/** Lets the clean-ups run that were put off to the next task or frame. */
export async function settle(): Promise<void> {
  await nextFrame();
  await pause(0);
}
