import { pause, realTimers, runningTimer, startTracker, stopTracker } from '@leaktight/resources';
import { type AllocEvent, type AllocHook, installedHook, installHook } from '../allocation/alloc-hook.ts';
import type { Judged } from '../ledger/leftover.ts';
import { releaseQuietly } from '../ledger/replays.ts';
import { ScopeTracker } from '../ledger/scope-tracker.ts';
import { settle } from '../ledger/settling.ts';
import { judgeOnceSettled } from '../ledger/strict-verdict.ts';
import type { SweepOptions } from './sweep-options.ts';

export interface RunSettings extends Required<SweepOptions> {
  realm: typeof globalThis;
  graceMs: number;
}

export type Ending = { how: 'returned' | 'hung' } | { how: 'threw'; error: unknown };

export interface SweepRun {
  /** How many allocations of the chosen kinds the run made. */
  allocations: number;
  refused: AllocEvent | undefined;
  ending: Ending;
  unhandled: { error: unknown } | undefined;
  left: Judged[];
}

export function succeeded({ ending, unhandled }: SweepRun): boolean {
  return ending.how === 'returned' && !unhandled;
}

/** Takes the errors that nobody handles, which would otherwise fail the whole test run. */
function catchUnhandled(caught: (error: unknown) => void): () => void {
  const own = Object.getOwnPropertyDescriptor(process, 'emit');
  const { emit } = process;
  function intercepted(this: unknown, event: string, ...args: unknown[]): boolean {
    if (event !== 'uncaughtException' && event !== 'unhandledRejection')
      return Reflect.apply(emit, this, [event, ...args]);
    caught(args[0]);
    return true;
  }
  Object.defineProperty(process, 'emit', { value: intercepted, writable: true, configurable: true });
  return () => (own ? Object.defineProperty(process, 'emit', own) : Reflect.deleteProperty(process, 'emit'));
}

async function attempt(work: () => unknown): Promise<Ending> {
  try {
    await work();
    return { how: 'returned' };
  } catch (error) {
    return { how: 'threw', error };
  }
}

/** Runs `work` once, refusing its allocation number `refuse` (none, for 0). */
export async function sweepRun(
  work: () => unknown,
  refuse: number,
  settings: RunSettings,
  leftovers: 'release' | 'keep-after-success' = 'release',
): Promise<SweepRun> {
  const run: SweepRun = { allocations: 0, refused: undefined, ending: { how: 'hung' }, unhandled: undefined, left: [] };
  const tracker = new ScopeTracker();
  const outer = installedHook();
  const hook: AllocHook = (event) => {
    if (outer.hook?.(event) === false) return false;
    if (event.op === 'free' || !settings.kinds.includes(event.kind) || !tracker.includes(runningTimer())) return true;
    if (++run.allocations !== refuse) return true;
    run.refused = event;
    return false;
  };
  const { promise: stopped, stop } = stopSignal(settings.timeoutMs);
  const stopCatching = catchUnhandled((error) => {
    run.unhandled ??= { error };
    stop();
  });
  installHook({ hook, realm: settings.realm, frames: [] });
  startTracker(tracker);
  try {
    run.ending = await Promise.race([attempt(work), stopped]);
    // A refusal may be on its way as an 'error' event, and a rejection counts as unhandled only after this turn.
    await pause(0);
    run.left = await judgeOnceSettled(() => tracker.open(), settings.graceMs);
    const outcome = { ...run };
    installHook(outer);
    if (outcome.left.length === 0 || (leftovers === 'keep-after-success' && succeeded(outcome))) return outcome;
    for (const resource of tracker.open()) releaseQuietly(resource);
    await settle(() => tracker.open(), settings.graceMs);
    await pause(0);
    return outcome;
  } finally {
    stop();
    stopTracker(tracker);
    installHook(outer);
    stopCatching();
  }
}

function stopSignal(timeoutMs: number): { promise: Promise<Ending>; stop(): void } {
  let stop = (): void => {};
  const promise = new Promise<Ending>((resolve) => {
    stop = () => {
      realTimers.clearTimeout(timer);
      resolve({ how: 'hung' });
    };
    const timer = realTimers.setTimeout(stop, timeoutMs);
  });
  return { promise, stop };
}
