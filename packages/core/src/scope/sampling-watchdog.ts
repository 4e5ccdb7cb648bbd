import { untracked } from '@leaktight/resources';

const ALARM = Symbol.for('leaktight.samplingAlarm');

/** Slots of the shared array. The scope's slot holds its number, 0 between scopes, or `EXITING`. */
const SCOPE = 0;
const GONE = 1;
const EXITING = -1;
const EXIT_WAIT_MS = 1000;

// The session stays connected once it is needed, because a session that disconnects clears V8's object ids.
const WATCHDOG_SOURCE = `
  const { state, limitMs } = require('node:worker_threads').workerData;
  let session;
  for (let scope; (scope = Atomics.load(state, ${SCOPE})) !== ${EXITING}; ) {
    if (Atomics.wait(state, ${SCOPE}, scope, scope === 0 ? Infinity : limitMs) !== 'timed-out') continue;
    if (!session) (session = new (require('node:inspector').Session)()).connectToMainThread();
    session.post('Runtime.evaluate', { expression: 'process[Symbol.for("${ALARM.description}")]()', silent: true });
  }
  session?.disconnect();
  Atomics.store(state, ${GONE}, 1);
  Atomics.notify(state, ${GONE});`;

/**
 * Interrupts the main thread every `limitMs` while it is armed. Only another thread can do that to synchronous code,
 * and Node lets it reach only the main thread.
 */
export class SamplingWatchdog {
  readonly #state = new Int32Array(new SharedArrayBuffer(2 * Int32Array.BYTES_PER_ELEMENT));
  #scopes = 0;
  #hasConnected = false;

  /** Undefined where no watchdog can run: in a worker thread, or when workers are not permitted. */
  static start(limitMs: number, onAlarm: () => void): SamplingWatchdog | undefined {
    const { isMainThread, Worker } = process.getBuiltinModule('node:worker_threads');
    if (!isMainThread) return undefined;
    const watchdog = new SamplingWatchdog();
    try {
      untracked(() => {
        const workerData = { state: watchdog.#state, limitMs };
        const worker = new Worker(WATCHDOG_SOURCE, { eval: true, workerData, execArgv: [], env: {} });
        // If the watchdog fails, scopes still work, only more slowly.
        worker.on('error', () => {}).unref();
      });
    } catch {
      return undefined;
    }
    Object.defineProperty(process, ALARM, { configurable: true, value: () => watchdog.#ring(onAlarm) });
    return watchdog;
  }

  arm(): void {
    this.#signal(++this.#scopes);
  }

  disarm(): void {
    this.#signal(0);
  }

  #ring(onAlarm: () => void): void {
    if (!this.#hasConnected) {
      this.#hasConnected = true;
      // Node prints "Waiting for the debugger to disconnect" when it exits with the session connected.
      untracked(() => process.once('exit', () => this.#dismiss()));
    }
    if (Atomics.load(this.#state, SCOPE) > 0) onAlarm();
  }

  #dismiss(): void {
    this.#signal(EXITING);
    Atomics.wait(this.#state, GONE, 0, EXIT_WAIT_MS);
  }

  #signal(value: number): void {
    Atomics.store(this.#state, SCOPE, value);
    Atomics.notify(this.#state, SCOPE);
  }
}
