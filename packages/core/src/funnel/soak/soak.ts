import { now } from '@leaktight/resources';
import type { Candidate } from '../../replay/candidate.ts';
import { bytesInUse, exceeds, MEGABYTE } from '../../replay/memory-guard.ts';
import { type ReplaySession, replayOnce } from '../../replay/replay-pass.ts';

/** The largest cap that is told from a leak. */
export const CAP_RULED_OUT = 500;
export const FULL_RUNS = CAP_RULED_OUT + 10;
/** A cache with two generations holds twice its cap. Worth ruling out only when it costs next to nothing. */
const EXTENDED_RUNS = 2 * FULL_RUNS;
const EXTENSION_MS = 400;
export const MEMORY_LIMIT = 128 * MEGABYTE;
/** The share of the time that goes to a test too slow for the full count, which still exposes a small cap. */
const SLOW_TEST_SHARE = 0.1;

/** Shares one file's time and memory among the suspects that run many times, to see whether their growth stops. */
export class Soak {
  readonly #memoryLimit = bytesInUse() + MEMORY_LIMIT;
  readonly #slowTestMs: number;
  readonly #extensionMs: number;
  #remainingMs: number;

  constructor(budgetMs: number, suspects: number) {
    this.#remainingMs = budgetMs;
    this.#slowTestMs = (budgetMs * SLOW_TEST_SHARE) / suspects;
    this.#extensionMs = EXTENSION_MS / suspects;
  }

  /** Resolves to the number of runs made. */
  async run(session: ReplaySession, candidate: Candidate): Promise<number> {
    const start = now();
    let runs = 0;
    while (candidate.unchecked === undefined && this.#mayGoOn(runs, now() - start, candidate)) {
      await replayOnce(session, candidate);
      runs++;
    }
    this.#remainingMs -= now() - start;
    return runs;
  }

  #mayGoOn(runs: number, spentMs: number, { durationMs }: Candidate): boolean {
    if (runs >= FULL_RUNS) return runs < EXTENDED_RUNS && spentMs < this.#extensionMs;
    const canFinish = spentMs + (FULL_RUNS - runs) * durationMs < this.#remainingMs;
    if (!canFinish && spentMs + durationMs > this.#slowTestMs) return false;
    return !exceeds(this.#memoryLimit);
  }
}
