import { now } from '../originals.ts';
import { wrapMethod } from '../wrap.ts';
import { type Description, during, ledger, type Resource, type Tracked, track } from './ledger.ts';

const CANCELLERS = {
  setTimeout: 'clearTimeout',
  setInterval: 'clearInterval',
  requestAnimationFrame: 'cancelAnimationFrame',
} as const;

type Api = keyof typeof CANCELLERS;

/** In `while (true) await sleep(1000)` the next timeout is set some promise jobs after the last one's callback. */
const JOBS_TO_FOLLOW = 6;

const { toString: sourceOf } = Function.prototype;

/** Timeouts and intervals share their ids, and frames have their own. */
const pending = { timers: new Map<unknown, Timer>(), frames: new Map<unknown, Timer>() };
const pendingOf = (name: string) => (name.endsWith('AnimationFrame') ? pending.frames : pending.timers);

/** A timer, and those that it sets again with the same callback and delay. Such a chain does the harm of an interval. */
class Timer implements Tracked {
  resource: Resource | undefined;
  id: unknown;
  dueAt = 0;
  repeats: boolean;
  hasFired = false;

  constructor(
    readonly api: Api,
    readonly delay: number,
    readonly cancel: (id: unknown) => void,
  ) {
    this.repeats = api === 'setInterval';
  }

  get #overdueMs(): number {
    return this.dueAt - (this.resource?.run.endedAt ?? now());
  }

  /** A timeout that outlasted its test is judged by when it was due, whether or not it has fired since. */
  isOpen(): boolean {
    return !this.hasFired || (this.api === 'setTimeout' && !this.repeats && this.#overdueMs > 0);
  }

  describe(): Description {
    const { api, delay, repeats, hasFired } = this;
    const time = delay < 1000 ? `${delay} ms` : `${delay / 1000} s`;
    const chain = repeats && api !== 'setInterval' ? ', sets itself again' : '';
    return {
      kind: 'timer',
      className: 'Timeout',
      detail: (api === 'requestAnimationFrame' ? api : `${api}, ${time}`) + chain,
      fix: `${CANCELLERS[api]}() it ${repeats ? 'when you are done with it' : 'when it is no longer needed, or wait for it'}`,
      timer: { delay, repeats, hasFired, overdueMs: this.#overdueMs },
    };
  }

  release(): void {
    pendingOf(this.api).delete(this.id);
    this.cancel(this.id);
    this.resource?.closed();
  }
}

/** The timer whose callback is running, or has only just returned. */
let firing: { timer: Timer; source: string } | undefined;

function followJobs(fired: NonNullable<typeof firing>, jobs: number): void {
  const { timer } = fired;
  if (jobs > 0 && timer.hasFired) {
    queueMicrotask(() => followJobs(fired, jobs - 1));
    return;
  }
  if (firing === fired) firing = undefined;
  if (!timer.isOpen()) timer.resource?.closed();
}

function fire(timer: Timer, callback: () => unknown, receiver: unknown, args: unknown[]): unknown {
  const call = (): unknown => Reflect.apply(callback, receiver, args);
  if (timer.api !== 'setInterval') {
    pendingOf(timer.api).delete(timer.id);
    timer.hasFired = true;
    const fired = { timer, source: sourceOf.call(callback) };
    firing = fired;
    queueMicrotask(() => followJobs(fired, JOBS_TO_FOLLOW));
  }
  // What a test's runaway timer opens is that test's, and not the one's that happens to be running.
  return timer.repeats ? during(timer.resource?.run, call) : call();
}

function continuedChain(api: Api, delay: number, callback: () => unknown): Timer | undefined {
  const timer = firing?.timer;
  if (!timer?.hasFired || timer.api !== api || timer.delay !== delay) return undefined;
  return firing?.source === sourceOf.call(callback)
    ? Object.assign(timer, { repeats: true, hasFired: false })
    : undefined;
}

function trackApi(api: Api): void {
  const cancel = Reflect.get(window, CANCELLERS[api]).bind(window) as Timer['cancel'];
  wrapMethod(window, api, (_, args, proceed) => {
    const [callback, given] = args as [() => unknown, unknown];
    if (typeof callback !== 'function') return proceed();
    const delay = typeof given === 'number' && given > 0 ? given : 0;
    const continued = continuedChain(api, delay, callback);
    const timer = continued ?? new Timer(api, delay, cancel);
    // Chains are also followed between tests, so that one which a module started is never taken for a test's.
    if (!continued && ledger.run) timer.resource = track(timer);
    function tracked(this: unknown, ...values: unknown[]): unknown {
      return fire(timer, callback, this, values);
    }
    timer.id = proceed([tracked, ...args.slice(1)]);
    timer.dueAt = now() + delay;
    pendingOf(api).set(timer.id, timer);
    return timer.id;
  });
}

export function trackTimers(): void {
  for (const api of Object.keys(CANCELLERS) as Api[]) trackApi(api);
  for (const name of Object.values(CANCELLERS)) {
    wrapMethod(window, name, (_, [given], proceed) => {
      const id = typeof given === 'string' ? Number(given) : given;
      pendingOf(name).get(id)?.resource?.closed();
      pendingOf(name).delete(id);
      return proceed();
    });
  }
}
