import { createRequire } from 'node:module';
import { stripVTControlCharacters, types } from 'node:util';
import { describeFault, type FileCheck, type ReplayFailure } from '@leaktight/core';
import type { SuiteNode, TestNode } from '@leaktight/model';

// biome-ignore lint/suspicious/noExplicitAny: Jest's types for tests and hooks are unions of several signatures
type UserFunction = (this: any, ...args: any[]) => unknown;

/** A bound function takes no frame. */
const { bind } = Function.prototype;

/** Microtasks: one to call a function, and one to hear of its end. */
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

  /** A sample costs in proportion to its stack, so the function starts on an empty one. One that ends at once needs no timer. */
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
