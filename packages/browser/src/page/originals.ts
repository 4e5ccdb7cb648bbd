// Saved at load, before the tracking wraps them and before a test can fake them.
const { setTimeout: setRealTimeout, clearTimeout: clearRealTimeout, requestAnimationFrame } = globalThis;
const { addEventListener, removeEventListener } = EventTarget.prototype;

export const now: () => number = performance.now.bind(performance);

/** Returns a function that cancels it. */
export function after(ms: number, callback: () => void): () => void {
  const timer = setRealTimeout(callback, ms);
  return () => clearRealTimeout(timer);
}

export const pause = (ms: number): Promise<void> => new Promise((resolve) => after(ms, resolve));

/** A page that is not shown gets no frames, so this does not wait for long. */
export const nextFrame = (): Promise<unknown> =>
  Promise.race([new Promise((resolve) => requestAnimationFrame(resolve)), pause(100)]);

/** Adds a listener that is not tracked. Returns a function that removes it. */
export function listen<Seen extends Event>(
  target: EventTarget,
  type: string,
  listener: (event: Seen) => void,
  options: AddEventListenerOptions = { capture: true },
): () => void {
  addEventListener.call(target, type, listener as EventListener, options);
  return () => removeEventListener.call(target, type, listener as EventListener, options);
}
