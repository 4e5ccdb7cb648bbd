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
/** A plain run would not make this call, so it is nobody's real work. */
let isFiringEarly = false;

function forgetLateTimer(): void {
  firedLate = undefined;
}

/** The timer whose callback is on the stack, or one from an earlier test while the promises that it settled go on. */
export function timerAtWork(): Resource | undefined {
  return isFiringEarly ? undefined : (running.timer ?? firedLate);
}

export abstract class Timer extends Resource {
  readonly kind = 'timer';
  readonly className: string;
  readonly dueAt: number;
  readonly epoch = currentEpoch();
  fired = false;
  /** It fired before whoever meant to clear it got there, which a faster machine would not have seen. */
  clearedTooLate = false;
  /** It stays as it is, but calls nothing. */
  silenced = false;
  /** Its callback started it again, so it is judged as an interval is. */
  protected refreshed = false;
  /** Made to carry on from a timer that outlived its test. */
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

  /** Called when it is cleared after it has fired. What its own callback leads to does not count. */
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
        // A tick that a microtask asks for comes after all the microtasks.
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

  /** Does what its clock does when it is due. */
  protected abstract callBack(): void;

  /** A one-shot timer is about to call back, and so to end. */
  protected abstract firing(): void;
}
