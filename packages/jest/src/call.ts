import { createRequire } from 'node:module';
import { stripVTControlCharacters, types } from 'node:util';
import { describeFault, type ReplayFailure, withDeadline } from '@leaktight/core';

// biome-ignore lint/suspicious/noExplicitAny: Jest's types for tests and hooks are unions of several signatures
type UserFunction = (this: any, ...args: any[]) => unknown;

export type CallResult = ReplayFailure | undefined;

export function failureOf(error: unknown): ReplayFailure {
  return { message: stripVTControlCharacters(describeFault(error)) };
}

/** Calls tests and hooks as jest-circus does, but under real timers and with no effect on its records. */
export class Caller {
  readonly #circusPath: string;

  constructor(circusPath: string) {
    this.#circusPath = circusPath;
  }

  /** A function that finishes at once costs no promise and no timer. */
  call(fn: UserFunction, context: object, timeoutMs: number): CallResult | Promise<CallResult> {
    try {
      const pending = this.#start(fn, context);
      return typeof Object(pending).then === 'function'
        ? withDeadline(() => pending, timeoutMs).then(() => undefined, failureOf)
        : undefined;
    } catch (error) {
      return failureOf(error);
    }
  }

  #start(fn: UserFunction, context: object): unknown {
    if (fn.length > 0) {
      return new Promise<void>((resolve, reject) => {
        fn.call(context, (reason?: unknown) => (reason ? reject(reason) : resolve()));
      });
    }
    if (types.isGeneratorFunction(fn)) return createRequire(this.#circusPath)('co').wrap(fn).call(context);
    return fn.call(context);
  }
}
