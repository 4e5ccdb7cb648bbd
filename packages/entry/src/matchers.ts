import type { Options } from '@leaktight/options';
import { loadRuntime } from './load-runtime.ts';

export interface LeakMatchers {
  /** Calls the function many times, and passes if what it keeps grows with each call. Await the result. */
  toLeak(options?: Partial<Options>): Promise<void>;
}

declare global {
  // For @types/jest.
  namespace jest {
    // biome-ignore lint: the parameters must repeat those of the interface that this one merges with
    interface Matchers<R, T = {}> extends LeakMatchers {}
  }
  // For Vitest, whose own interfaces have different type parameters in each major version.
  namespace Chai {
    interface Assertion extends LeakMatchers {}
  }
}

// For @jest/globals.
declare module 'expect' {
  interface Matchers<R extends void | Promise<void>, T = unknown> extends LeakMatchers {}
}

/** For `expect.extend`. Both adapters register these themselves. */
export const matchers: {
  toLeak(received: unknown, options?: Partial<Options>): Promise<{ pass: boolean; message(): string }>;
} = loadRuntime().leakMatchers(globalThis);

export default matchers;
