import type { RawFrame } from '@leaktight/model';
import { nextTick, now } from '../clock.ts';
import { currentEpoch } from '../epoch.ts';
import type { AnyFunction } from '../patch.ts';
import { Resource } from '../resource.ts';
import { running } from '../tracking.ts';
import type { TimerRequest } from './lineage.ts';
import { firedAfterItsTime } from './predecessors.ts';

export type TimerApi = 'setTimeout' | 'setInterval' | 'setImmediate' | 'requestAnimationFrame';

export const CANCELLERS = {
  setTimeout: 'clearTimeout',
  setInterval: 'clearInterval',
  setImmediate: 'clearImmediate',
  requestAnimationFrame: 'cancelAnimationFrame',
} as const;

function formatDelay(milliseconds: number): string {
  const [unit, size] = milliseconds >= 120_000 ? ['min', 60_000] : milliseconds >= 1000 ? ['s', 1000] : ['ms', 1];
  return `${Number((milliseconds / size).toFixed(2))} ${unit}`;
}

/** A loop may pass through a few timers before it comes back to the first. */
const LONGEST_CYCLE = 4;

function isSamePlace(a: RawFrame | undefined, b: RawFrame | undefined): boolean {
  return a !== undefined && a.line === b?.line && a.column === b.column && a.url === b.url;
}

let firedLate: Timer | undefined;
/** True while leaktight fires a timer early. A plain run would not make that call, so its work is blamed on no test. */
let isFiringEarly = false;

function forgetLateTimer(): void {
  firedLate = undefined;
}

/**
 * The timer that the running code works for: the one whose callback is on the stack, or an earlier
 * test's timer while the promises that its callback settled are still running.
 */
export function timerAtWork(): Resource | undefined {
  return isFiringEarly ? undefined : (running.timer ?? firedLate);
}

export abstract class Timer extends Resource {
  readonly kind = 'timer';
  readonly className: string;
  readonly dueAt: number;
  readonly epoch = currentEpoch();
  fired = false;
  /** It was cleared, but only after it had fired. On a faster machine it would have been cleared in time. */
  clearedTooLate = false;
  /** When set, the timer stays scheduled but its callback is not called. */
  silenced = false;
  /** Its callback started it again, so it is judged as an interval is. */
  protected refreshed = false;
  /** It continues a loop whose previous timer outlived its test. */
  readonly rearmed: boolean;
  /** An earlier timer from the same statement led to it, as in a poll. */
  readonly followsItself: boolean;
  /** The statements of the timers that led to it, nearest first. */
  readonly #ledToBy: (RawFrame | undefined)[];

  constructor(
    request: TimerRequest,
    readonly api: TimerApi,
    readonly delay: number,
  ) {
    super(request);
    this.className = api === 'setImmediate' ? 'Immediate' : 'Timeout';
    this.dueAt = (request.deferredAt ?? now()) + delay;
    this.rearmed = request.rearmed ?? false;
    const { cause, frames } = request;
    this.#ledToBy = cause instanceof Timer ? [cause.frames[0], ...cause.#ledToBy].slice(0, LONGEST_CYCLE) : [];
    this.followsItself = this.#ledToBy.some((earlier) => isSamePlace(earlier, frames[0]));
  }

  get repeats(): boolean {
    return this.api === 'setInterval' || this.refreshed;
  }

  get cancelled(): boolean {
    return (this.repeats || !this.fired) && this.state() === 'closed';
  }

  describe(): string {
    const delay = this.api === 'setTimeout' || this.repeats ? `, ${formatDelay(this.delay)}` : '';
    return `${this.api}${delay}`;
  }

  fix(): string {
    return `${CANCELLERS[this.api]}() it ${this.repeats ? 'in teardown' : 'when it is no longer needed, or wait for it'}`;
  }

  /** Call this when the timer is cleared after it has fired. Clearing it from its own callback does not count. */
  noteLateClearing(): void {
    this.clearedTooLate ||= timerAtWork() !== this;
  }

  fireNow(): void {
    if (this.state() !== 'open') return;
    isFiringEarly = true;
    try {
      this.callBack();
    } finally {
      isFiringEarly = false;
    }
  }

  /** Wraps the timer's callback, so that what the callback makes is known to come from the timer. */
  observe(callback: AnyFunction): AnyFunction {
    const timer = this;
    return function (this: unknown, ...args: unknown[]) {
      if (timer.silenced) return undefined;
      if (timer.epoch !== currentEpoch() && !isFiringEarly) {
        firedLate = timer;
        // A tick that is queued from a microtask runs after all the microtasks.
        queueMicrotask(() => nextTick(forgetLateTimer));
      }
      if (!timer.repeats) {
        timer.firing();
        timer.fired = true;
        if (timer.rearmed || timer.epoch !== currentEpoch()) firedAfterItsTime(timer, callback);
      }
      const outer = running.timer;
      running.timer = timer;
      try {
        return Reflect.apply(callback, this, args);
      } finally {
        running.timer = outer;
        if (!timer.repeats) timer.refreshed = timer.isScheduledAgain();
      }
    };
  }

  protected isScheduledAgain(): boolean {
    return false;
  }

  /** Runs the callback just as Node or the window would when the timer is due. */
  protected abstract callBack(): void;

  /** Called just before a one-shot timer runs its callback, and so ends. */
  protected abstract firing(): void;
}
