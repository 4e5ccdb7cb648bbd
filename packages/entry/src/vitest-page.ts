// The setup file for Vitest's browser mode. It is bundled with all that the page needs.
import { PageChecker } from '@leaktight/browser/page';
import type { VitestApi } from '@leaktight/vitest';
import * as vitest from 'vitest';
// @ts-expect-error Its types come from a provider's package, which only a project that tests in a browser has.
import { page } from 'vitest/browser';
import { STAND_IN_RUNTIME } from './stand-in-runtime.ts';

/** Vitest loads a setup file anew for each test file, and without isolation they share one page. */
const CHECKER = Symbol.for('leaktight.page');

if (!Reflect.has(globalThis, CHECKER)) {
  const { test, vi, beforeAll } = vitest;
  const api = { realm: globalThis, test, vi, beforeAll, getTestFn: Reflect.get(vitest, 'TestRunner')?.getTestFn };
  const checker = new PageChecker(api as unknown as VitestApi, page);
  Object.defineProperty(globalThis, CHECKER, { value: checker });
  Object.defineProperty(globalThis, STAND_IN_RUNTIME, { value: checker.runtime });
  vitest.expect.extend(checker.runtime.leakMatchers());
}
await (Reflect.get(globalThis, CHECKER) as PageChecker).fileStarts();
