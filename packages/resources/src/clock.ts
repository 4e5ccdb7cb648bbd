// Saved at load, before they are patched, faked or spied on.
const timers = process.getBuiltinModule('node:timers');
const { hrtime, cpuUsage } = process;

export const realTimers = {
  setTimeout: timers.setTimeout,
  setInterval: timers.setInterval,
  setImmediate: timers.setImmediate,
  clearTimeout: timers.clearTimeout,
  clearInterval: timers.clearInterval,
  clearImmediate: timers.clearImmediate,
};

export const nextTick = process.nextTick;

/** Milliseconds on a steady clock. */
export function now(): number {
  const [seconds, nanoseconds] = hrtime();
  return seconds * 1e3 + nanoseconds / 1e6;
}

/** The CPU time of this process, in milliseconds. Unlike wall time, it does not grow when the machine is busy. */
export function cpuTime(): number {
  const { user, system } = cpuUsage();
  return (user + system) / 1e3;
}

/** Waits, and resolves only after the event loop has polled for I/O, however late the timer fired. */
export function pause(milliseconds: number): Promise<void> {
  return new Promise((resolve) => realTimers.setTimeout(() => realTimers.setImmediate(resolve), milliseconds));
}
