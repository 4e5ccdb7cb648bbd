import type { AnyFunction } from '../patch.ts';

interface IntervalHandle {
  _destroyed: boolean;
}

const FIRST_PRUNE = 64;

const callbacks = new WeakMap<IntervalHandle, WeakRef<AnyFunction>>();
let handles: WeakRef<IntervalHandle>[] = [];
let pruneAt = FIRST_PRUNE;

function prune(): void {
  handles = handles.filter((handle) => handle.deref()?._destroyed === false);
  pruneAt = FIRST_PRUNE + 2 * handles.length;
}

export function noteInterval(handle: IntervalHandle, callback: AnyFunction): void {
  if (handles.push(new WeakRef(handle)) >= pruneAt) prune();
  // Weakly, because a test may keep a cleared timer and expect its callback to be freed.
  callbacks.set(handle, new WeakRef(callback));
}

/** The source text of each interval that is running in this thread, whichever file started it. */
export function runningIntervalSources(): string[] {
  prune();
  const running = handles.flatMap((handle) => callbacks.get(handle.deref() as IntervalHandle)?.deref() ?? []);
  return [...new Set(running.map((callback) => Function.prototype.toString.call(callback)))];
}
