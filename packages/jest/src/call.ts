import { createRequire } from 'node:module';
import { stripVTControlCharacters, types } from 'node:util';
import { describeFault, type FileCheck, type ReplayFailure } from '@leaktight/core';
import type { SuiteNode, TestNode } from '@leaktight/model';

// biome-ignore lint/suspicious/noExplicitAny: Jest's types for tests and hooks are unions of several signatures
type UserFunction = (this: any, ...args: any[]) => unknown;

/** Binding a function, unlike wrapping it, adds no frame to the stack. */
const { bind } = Function.prototype;

/** The microtasks that a synchronous function needs: one to call it, and one to learn that it has ended. */
const TURNS_TO_END = 2;

export type CallResult = ReplayFailure | undefined;

export function failureOf(error: unknown): ReplayFailure {
  return { message: stripVTControlCharacters(describeFault(error)) };
}

/** Calls tests and hooks as jest-circus does, but under real timers and with no effect on its records. */
export class Caller {
  readonly #circusPath: string;
  readonly #check: FileCheck;

  constructor(circusPath: string, check: FileCheck) {
    this.#check = check;
    this.#circusPath = circusPath;
  }

  /**
   * The cost of an allocation sample grows with the depth of its stack, so the function starts on
   * an empty one. A function that ends at once gets no deadline timer.
   */
  async call(fn: UserFunction, context: object, owner: TestNode | SuiteNode): Promise<CallResult> {
    let ended: { result: CallResult } | undefined;
    const running = Promise.resolve()
      .then(this.#starter(fn, context))
      .then(
        () => (ended = { result: undefined }),
        (error) => (ended = { result: failureOf(error) }),
      );
    for (let turn = 0; turn < TURNS_TO_END; turn++) await undefined;
    if (ended) return ended.result;
    return this.#check.withinDeadline(owner, () => running).then(() => ended?.result, failureOf);
  }

  #starter(fn: UserFunction, context: object): () => unknown {
    if (fn.length > 0) {
      return () =>
        new Promise<void>((resolve, reject) => {
          fn.call(context, (reason?: unknown) => (reason ? reject(reason) : resolve()));
        });
    }
    return bind.call(types.isGeneratorFunction(fn) ? createRequire(this.#circusPath)('co').wrap(fn) : fn, context);
  }
}
