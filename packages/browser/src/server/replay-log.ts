import { SHORT_TIMEOUT_MS } from '@leaktight/core/for-pages';
import { groupBy, type NotReplayed } from '@leaktight/model';
import type { Leftover, ReplayResult, TaskIndex } from '../protocol.ts';
import type { Visit } from './visit.ts';

/** Something grows "with each run" once it has in this many replays, so a smaller pool passes. */
export const RUNS_TO_CONFIRM = 16;
/** The first replays of every test. One would only show that the last run's things are still there. */
export const RUNS_TO_SCREEN = 2;

const pileOf = ({ site, source }: Leftover): string => `${source?.id} ${site}`;

/** The sites that have something open from each of the runs, on the same source. */
export function sitesPilingUp(leftovers: Leftover[], runs: number): Set<string> {
  const piles = [...groupBy(leftovers, pileOf).values()];
  return new Set(piles.filter((pile) => new Set(pile.map(({ run }) => run)).size >= runs).map(([{ site }]) => site));
}

/** Asks a page for replays, and keeps count of them and of the resources that each one adds to. */
export class ReplayLog {
  readonly stopped = new Map<TaskIndex, NotReplayed>();
  readonly #runs = new Map<TaskIndex, number>();
  readonly #piling = new Map<TaskIndex, Set<string>>();
  /** What the replay that failed had left. */
  readonly #leftByFailure = new Map<TaskIndex, Leftover[]>();
  #deadline = Number.POSITIVE_INFINITY;

  constructor(
    private readonly visit: Visit,
    readonly unguarded: TaskIndex[],
  ) {}

  /** Whether the test passed the first replays, which is what it takes to judge it by them. */
  wasReplayed(test: TaskIndex): boolean {
    return this.runsOf(test) >= RUNS_TO_SCREEN;
  }

  runsOf(test: TaskIndex): number {
    return this.#runs.get(test) ?? 0;
  }

  pilesUp(test: TaskIndex, site: string): boolean {
    return this.#piling.get(test)?.has(site) ?? false;
  }

  failedWith(test: TaskIndex, site: string): boolean {
    return this.#leftByFailure.get(test)?.some((leftover) => leftover.site === site) ?? false;
  }

  /** From now on, suspicions may take this long to confirm. */
  limitTo(ms: number): void {
    this.#deadline = performance.now() + ms;
  }

  get hasTime(): boolean {
    return performance.now() < this.#deadline;
  }

  /** What a timeout holds, or is about to remove, is no leak. */
  awaitTimeouts(test: TaskIndex): Promise<void> {
    return this.visit.page.awaitTimeouts(test, SHORT_TIMEOUT_MS);
  }

  /** Replays those of the tests that still can be. */
  async replay(wanted: TaskIndex[], times: number, markEvery?: number): Promise<ReplayResult> {
    const tests = [...new Set(wanted)].filter((test) => !this.stopped.has(test)).sort((a, b) => a - b);
    if (tests.length === 0) return { runs: [], stopped: [], leftovers: [] };
    const result = await this.visit.page.replay({ tests, times, markEvery, unguarded: this.unguarded });
    for (const { test, why } of result.stopped) this.stopped.set(test, why);
    for (const test of tests) {
      const leftovers = result.leftovers.filter((leftover) => leftover.test === test);
      const why = this.stopped.get(test);
      if (why?.cause === 'failed' || why?.cause === 'hung') this.#leftByFailure.set(test, leftovers);
      if (why) continue;
      const earlier = this.#piling.get(test);
      const sites = [...sitesPilingUp(leftovers, times)].filter((site) => earlier?.has(site) ?? true);
      this.#piling.set(test, new Set(sites));
      this.#runs.set(test, this.runsOf(test) + times);
    }
    return result;
  }
}
