import { AsyncResource } from 'node:async_hooks';
import { now, realTimers } from '@leaktight/resources';

/** Node keeps the timers of one duration in a circular list, whose head is not itself a timer. */
interface ListedTimer extends NodeJS.Timeout {
  _idleNext: ListedTimer;
  _idleTimeout: number;
}

const LONGEST_TIMER_MS = 2 ** 31 - 1;

function asyncIdOf(timer: object): number {
  const key = Object.getOwnPropertySymbols(timer).find(({ description }) => /^async_?id/i.test(description ?? ''));
  return key ? Reflect.get(timer, key) : 0;
}

/** The resource is destroyed at once, or Vitest's `detectAsyncLeaks` would report it. */
function nextAsyncId(): number {
  return new AsyncResource('leaktight.limit', { requireManualDestroy: true }).emitDestroy().asyncId();
}

/** The oldest pending timer of this duration that was set after the async id was given out. */
function firstTimerSince(asyncId: number, durationMs: number): ListedTimer | undefined {
  const probe = realTimers.setTimeout(() => {}, durationMs) as ListedTimer;
  let first: ListedTimer | undefined;
  for (let timer = probe._idleNext; timer?._onTimeout; timer = timer._idleNext) {
    if (asyncIdOf(timer) > asyncId && (!first || asyncIdOf(timer) < asyncIdOf(first))) first = timer;
  }
  realTimers.clearTimeout(probe);
  return first;
}

/**
 * Extends a runner's timeout for one test or hook by the time that the checker takes. Construct it
 * just before the runner sets its timer. No runner exposes that timer, so it is looked up in Node's
 * list when first needed.
 */
export class TimeLimit {
  readonly #asyncId = nextAsyncId();
  readonly #startedAt = now();
  readonly #checkerMsAtStart: number;
  #state: 'untouched' | 'stretched' | 'over' = 'untouched';

  constructor(
    private readonly limitMs: number,
    private readonly checkerMs: () => number,
    /** Called when the checker first takes time from it. */
    private readonly onStretch?: () => void,
  ) {
    this.#checkerMsAtStart = checkerMs();
  }

  /** True if the checker took some of the time, and the test's own share is still within the limit. */
  get isExcused(): boolean {
    return this.#state === 'stretched' && this.#remainingMs() > 0;
  }

  stretch(): void {
    if (this.#state !== 'untouched') return;
    this.#state = 'over';
    const isTimed = this.limitMs >= 1 && this.limitMs <= LONGEST_TIMER_MS;
    const timer = isTimed ? firstTimerSince(this.#asyncId, this.limitMs) : undefined;
    const expire = timer?._onTimeout;
    if (!timer || !expire) return;
    this.#state = 'stretched';
    timer._onTimeout = (...args) => {
      const remainingMs = this.#remainingMs();
      if (remainingMs > 0) {
        timer._idleTimeout = Math.ceil(remainingMs);
        timer.refresh();
      } else {
        this.#state = 'over';
        expire.apply(timer, args);
      }
    };
    this.onStretch?.();
  }

  #remainingMs(): number {
    return this.limitMs - (now() - this.#startedAt) + (this.checkerMs() - this.#checkerMsAtStart);
  }
}
