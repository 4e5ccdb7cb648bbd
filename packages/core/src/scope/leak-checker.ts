import { CheckerError, type Finding } from '@leaktight/model';
import type { Options } from '@leaktight/options';
import { ConfigError, currentOptions } from '@leaktight/options';
import { pause } from '@leaktight/resources';
import { isReplaying } from '../running/current.ts';
import { onCheckerTime, onCheckerTimeAsync } from './checker-time.ts';
import { OpenScope } from './open-scope.ts';

function asCheckerError(doing: string, error: unknown): unknown {
  return error instanceof ConfigError ? error : new CheckerError(doing, error);
}

function attempt<Result>(doing: string, work: () => Result): Result {
  try {
    return onCheckerTime(work);
  } catch (error) {
    throw asCheckerError(doing, error);
  }
}

/** Checks the block that it is declared in with `using`. Disposing throws a `LeakError` for what the block left. */
export class LeakChecker implements Disposable, AsyncDisposable {
  /** Undefined while an adapter replays the test: the block was checked in the real run. */
  #scope: OpenScope | undefined;
  #isDisposed = false;

  constructor(options?: Partial<Options>, realm: typeof globalThis = globalThis) {
    const merged = currentOptions(options);
    if (!isReplaying()) this.#scope = attempt('starting a check', () => new OpenScope(merged, realm));
  }

  /** Demands that only the block's own variables hold the object when the block ends. Returns the object. */
  watch<Target extends object>(target: Target, label?: string): Target {
    this.#refuseIfDisposed('watch');
    if (Object(target) !== target) {
      throw new TypeError(`watch() needs an object or a function, not ${target === null ? 'null' : typeof target}`);
    }
    if (label !== undefined && typeof label !== 'string') throw new TypeError("watch()'s label must be a string");
    this.#scope?.watches.add(target, label);
    return target;
  }

  /**
   * Returns what disposing would find now. It reports nothing, does not throw for a leak, and
   * leaves the scope open.
   */
  check(): Finding[] {
    this.#refuseIfDisposed('check');
    return attempt('checking a block', () => this.#scope?.findings() ?? []);
  }

  [Symbol.dispose](): void {
    const scope = this.#takeScope();
    const failure = attempt('checking a block', () => scope?.end());
    if (failure) throw failure;
  }

  /** First waits for handles that are closing. */
  async [Symbol.asyncDispose](): Promise<void> {
    const scope = this.#takeScope();
    if (!scope) return;
    const resources = await onCheckerTimeAsync(() => scope.settle()).catch((error) => {
      scope.discard();
      throw asCheckerError('waiting for handles to close', error);
    });
    const failure = attempt('checking a block', () => scope.end(resources));
    // Let the event loop turn, so that a client learns now of connections that a server closed
    // during the check, and not on their next use.
    await onCheckerTimeAsync(() => pause(0));
    if (failure) throw failure;
  }

  /** For code without `using`. */
  dispose(): void {
    this[Symbol.dispose]();
  }

  /** For code without `await using`. */
  asyncDispose(): Promise<void> {
    return this[Symbol.asyncDispose]();
  }

  /** Ends the scope without a check, as for a test that has already failed. */
  discard(): void {
    this.#takeScope()?.discard();
  }

  #takeScope(): OpenScope | undefined {
    const scope = this.#scope;
    this.#scope = undefined;
    this.#isDisposed = true;
    return scope;
  }

  #refuseIfDisposed(method: string): void {
    if (this.#isDisposed) throw new ReferenceError(`${method}() was called on a LeakChecker that is already disposed`);
  }
}
