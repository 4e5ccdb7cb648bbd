import type { Exemption } from '../protocol.ts';
import { Block } from './blocks.ts';
import { encode } from './conversation.ts';
import type { RunningFile } from './running-file.ts';

const notInPage = (what: string, instead = ''): Error =>
  new Error(`leaktight: ${what} does not work in a browser's page. ${instead}`.trim());

const NO_LEAK = 'Expected the function to leak, but what it keeps does not grow from one call to the next.';

export interface PageRuntime {
  leakMatchers(): { toLeak(received: unknown, options?: object): Promise<{ pass: boolean; message(): string }> };
}

/** What `import 'leaktight'` gives in a page. Anything else that it exports says that it needs Node. */
export function pageRuntime(currentFile: () => RunningFile): PageRuntime {
  const exempting = (call: Exemption['call']) => (reason: unknown, filter?: unknown) => {
    if (typeof reason !== 'string' || reason.trim() === '') {
      throw new TypeError(`${call} needs a reason, as a string that is not empty`);
    }
    const file = currentFile();
    if (!file.isOver) file.exempt({ call, reason, filter: filter === undefined ? undefined : encode(filter) });
  };

  async function examine(
    type: 'callback' | 'matcher',
    callback: unknown,
    options?: object,
  ): Promise<Error | undefined> {
    if (typeof callback !== 'function') throw new TypeError(`Expected a function to check, not ${typeof callback}`);
    // In a replay of its test, the real run has given the verdict.
    if (currentFile().isOver) return void (await callback());
    const block = new Block(currentFile(), options, callback as () => unknown);
    try {
      // On an empty stack, as its replays will be.
      await Promise.resolve().then(() => callback());
    } catch (error) {
      block.discard();
      throw error;
    }
    return block.judge(type);
  }

  class LeakChecker {
    #block: Block | undefined;

    constructor(options?: object) {
      if (!currentFile().isOver) this.#block = new Block(currentFile(), options);
    }

    async asyncDispose(): Promise<void> {
      const failure = await this.#take()?.judge('scope');
      if (failure) throw failure;
    }

    discard(): void {
      this.#take()?.discard();
    }

    dispose(): never {
      this.discard();
      throw notInPage('plain `using`', 'Its verdict comes from Node, so write `await using`.');
    }

    check(): never {
      throw notInPage('check()', 'End the block with `await using`, or call asyncDispose().');
    }

    watch(): never {
      throw notInPage('watch()');
    }

    #take(): Block | undefined {
      const block = this.#block;
      this.#block = undefined;
      return block;
    }
  }
  // Where a browser lacks these symbols, compilers use the registered ones.
  Object.assign(LeakChecker.prototype, {
    [Symbol.dispose ?? Symbol.for('Symbol.dispose')]: LeakChecker.prototype.dispose,
    [Symbol.asyncDispose ?? Symbol.for('Symbol.asyncDispose')]: LeakChecker.prototype.asyncDispose,
  });

  async function toLeak(this: { isNot?: boolean }, received: unknown, options?: object) {
    if (currentFile().isOver && !this.isNot) return { pass: true, message: () => '' };
    const leak = await examine(this.isNot ? 'callback' : 'matcher', received, options);
    return {
      pass: leak !== undefined,
      message: () => (leak ? `Expected the function not to leak, but ${leak.message}` : NO_LEAK),
    };
  }

  const working = {
    allowLeaks: exempting('allowLeaks'),
    skipReplay: exempting('skipReplay'),
    allowReplay: exempting('allowReplay'),
    configure(options: object): void {
      if (!currentFile().isOver) currentFile().options.push(encode(options));
    },
    async expectNoLeaks(callback: unknown, options?: object): Promise<void> {
      const failure = await examine('callback', callback, options);
      if (failure) throw failure;
    },
    leakMatchers: () => ({ toLeak }),
    LeakChecker,
  };
  return new Proxy(working, {
    get: (_, name) =>
      Reflect.get(working, name) ??
      function needsNode(): never {
        throw notInPage(`${String(name)}()`);
      },
  });
}
