import { nextTick } from '@leaktight/resources';
import type { ReplayFailure } from './replayer.ts';

const FAULT_EVENTS = ['uncaughtException', 'unhandledRejection'];

const CONSOLE_METHODS = ['log', 'info', 'debug', 'warn', 'error'] as const;

/** Inside a test only the console may be muted: its runner may be reporting through the streams. */
export type Muted = 'streams' | 'console';

type Restore = () => void;

/** Shadows a method until the result is called, leaving the object exactly as it was. */
function shadow(target: object, name: string, value: unknown): Restore {
  const before = Object.getOwnPropertyDescriptor(target, name);
  Object.defineProperty(target, name, { value, configurable: true, writable: true, enumerable: before?.enumerable });
  return () => (before ? Object.defineProperty(target, name, before) : Reflect.deleteProperty(target, name));
}

function discardOutput(...args: unknown[]): boolean {
  const callback = args.at(-1);
  if (typeof callback === 'function') nextTick(callback);
  return true;
}

export function describeFault(fault: unknown): string {
  const message = (fault as { message?: unknown } | null | undefined)?.message;
  if (typeof message === 'string') return message;
  return typeof fault === 'object' || typeof fault === 'function' ? 'a value that is no Error' : String(fault);
}

/** Keeps a replay's output, exit calls and unhandled errors away from the run. */
export class Containment {
  readonly #restores: Restore[] = [];
  #incident: ReplayFailure | undefined;

  constructor(realm: typeof globalThis, mute: Muted) {
    for (const processObject of new Set([process, realm.process ?? process])) this.#refuseExit(processObject);
    if (mute === 'streams') {
      for (const stream of [process.stdout, process.stderr])
        this.#restores.push(shadow(stream, 'write', discardOutput));
    } else {
      const methods = CONSOLE_METHODS.filter((method) => !('_isMockFunction' in realm.console[method]));
      for (const method of methods) this.#restores.push(shadow(realm.console, method, () => undefined));
    }
    this.#catchFaults();
  }

  /** The first thing that went wrong since the last call. */
  takeIncident(): ReplayFailure | undefined {
    const incident = this.#incident;
    this.#incident = undefined;
    return incident;
  }

  lift(): void {
    for (const restore of this.#restores.splice(0).reverse()) restore();
  }

  #refuseExit(processObject: NodeJS.Process): void {
    const { exitCode } = processObject;
    this.#restores.push(() => {
      processObject.exitCode = exitCode;
    });
    // A test's own stand-in never ends the process, and the test may assert on it.
    if ('_isMockFunction' in processObject.exit) return;
    this.#restores.push(shadow(processObject, 'exit', this.#exitCalled));
  }

  readonly #exitCalled = (): never => {
    this.#incident ??= { message: 'called process.exit' };
    throw new Error('process.exit was called');
  };

  #catchFaults(): void {
    const emit = process.emit as (event: string, ...args: unknown[]) => boolean;
    const runnersListeners = new Set(FAULT_EVENTS.flatMap((event) => process.rawListeners(event)));
    const contained = (event: string, ...args: unknown[]): boolean => {
      if (event === 'rejectionHandled') return true;
      // A `process.exit` that was saved earlier gets past the stand-in. It sets this flag, and emits before it ends.
      if (event === 'exit' && Reflect.get(process, '_exiting')) {
        Reflect.set(process, '_exiting', false);
        this.#exitCalled();
      }
      if (!FAULT_EVENTS.includes(event)) return emit.call(process, event, ...args);
      // A test that listens for the event itself expects it.
      const testsListeners = process.rawListeners(event).filter((listener) => !runnersListeners.has(listener));
      for (const listener of testsListeners) listener.apply(process, args);
      if (testsListeners.length === 0) this.#incident ??= { message: `${event}: ${describeFault(args[0])}` };
      return true;
    };
    this.#restores.push(shadow(process, 'emit', contained));
  }
}
