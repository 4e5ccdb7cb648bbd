import { pause, type Resource, Timer } from '@leaktight/resources';
import { statementOf } from './repetition.ts';
import { SHORT_TIMEOUT_MS } from './verdicts/timeouts.ts';

/** A chain of retries is expected to end within this many timeouts. */
const MOST_FIRINGS = 12;

export function fireQuietly(timer: Timer): void {
  try {
    timer.fireNow();
  } catch {
    // In a plain run this error would also have come after the test, so it says nothing about a
    // leak.
  }
}

/** Finds out which timeouts are a loop, such as a poll, by firing one that a replay set and seeing what follows. */
export class TimerLoops {
  /** Both maps are keyed by the statement that set the timer. */
  readonly #latest = new Map<string, Timer>();
  readonly #isLoop = new Map<string, boolean>();

  madeInReplay(resource: Resource): void {
    if (resource instanceof Timer) this.#latest.set(statementOf(resource), resource);
  }

  wasSetInReplay(timer: Resource): boolean {
    return this.#latest.has(statementOf(timer));
  }

  /** Returns undefined if no replay set such a timer that could be fired. */
  isLoop(timer: Resource): boolean | undefined {
    return this.#isLoop.get(statementOf(timer));
  }

  /** Tries each statement once in a file. */
  async tryStatementsOf(timers: Resource[]): Promise<void> {
    for (const statement of new Set(timers.map(statementOf))) {
      if (!this.#isLoop.has(statement) && this.#latest.get(statement)?.state() === 'open')
        this.#isLoop.set(statement, await this.#goesOn(statement));
    }
  }

  async #goesOn(statement: string): Promise<boolean> {
    let elapsedMs = 0;
    for (let firings = 0; ; firings++) {
      const timer = this.#latest.get(statement);
      if (timer?.state() !== 'open') return false;
      elapsedMs += timer.delay;
      if (elapsedMs >= SHORT_TIMEOUT_MS || firings === MOST_FIRINGS) return true;
      fireQuietly(timer);
      await pause(0);
    }
  }
}
