import type { Circus } from '@jest/types';
import { enterRealm, leakMatchers, takeSetUpReads, watchSetUpReads } from '@leaktight/core';
import { writeNoticeOnce } from '@leaktight/platform';
import { CircusRun } from './circus-run.ts';
import { type Internals, openInternals, UnsupportedJestError } from './internals.ts';
import type { CheckedFile, JestFile, JestGlobals } from './jest-file.ts';
import { ownTeardownOf } from './own-teardown.ts';
import { SourceCache } from './source-cache.ts';
import { V8Coverage } from './v8-coverage.ts';

type Handler = (event: Circus.Event, state: Circus.State) => void | Promise<void>;

function sayUnsupported(why: string): void {
  writeNoticeOnce(
    `no test is checked for leaks, because ${why}. ` +
      'It supports Jest 29 and 30 with the default testRunner, jest-circus.',
  );
}

/** The environment's side of the check. Where Jest is not as expected, it says so once and lets the tests run. */
export class JestAdapter {
  readonly #file: CheckedFile;
  readonly #sources: SourceCache;
  #v8Coverage: V8Coverage | undefined;
  #awaitsSetup = false;
  #uninitialized: Internals | undefined;
  #run: CircusRun | undefined;

  constructor(file: JestFile) {
    this.#file = { ...file, laterUser: ownTeardownOf(file.environment, file.fieldHandler) };
    enterRealm(file.environment.global);
    watchSetUpReads(file.environment.global, file.projectConfig.rootDir, file.path);
    this.#sources = new SourceCache(file.path);
  }

  environmentReady(): void {
    const { collectCoverage, coverageProvider } = this.#file.globalConfig;
    if (collectCoverage && coverageProvider === 'v8') this.#v8Coverage = new V8Coverage();
    this.#awaitsSetup = true;
  }

  /** Jest does not await some events, so this stays synchronous unless a handler is not. */
  handle(event: Circus.Event, state: Circus.State, wrapped: Handler | undefined): void | Promise<void> {
    const own: Handler = () => this.#handle(event, state);
    // The wrapped environment sets up before the check starts, and sees the final results.
    const [first, second] = event.name === 'run_finish' ? [own, wrapped] : [wrapped, own];
    const pending = first?.(event, state);
    if (typeof pending?.then === 'function' && !SYNCHRONOUS_EVENTS.has(event.name)) {
      return pending.then(() => second?.(event, state));
    }
    return second?.(event, state);
  }

  close(): void {
    takeSetUpReads();
    this.#sources.stopLooking();
    this.#v8Coverage?.stopLooking();
    if (this.#awaitsSetup) sayUnsupported(`the test runner sent no events (${this.#file.projectConfig.testRunner})`);
    this.#run?.close();
  }

  #handle(event: Circus.Event, state: Circus.State): void | Promise<void> {
    try {
      if (event.name === 'setup') return this.#setUp(event, state);
      if (event.name === 'run_start') this.#sources.stopLooking();
      const internals = this.#uninitialized;
      if (internals && event.name !== 'include_test_location_in_result' && event.name !== 'error') {
        this.#uninitialized = undefined;
        internals.initialized();
      }
    } catch (error) {
      if (!(error instanceof UnsupportedJestError)) throw error;
      sayUnsupported(error.message);
      this.#run?.abandon();
    }
    return this.#run?.handle(event);
  }

  #setUp(event: Circus.Event & { name: 'setup' }, state: Circus.State): void {
    this.#awaitsSetup = false;
    this.#v8Coverage?.stopLooking();
    const globals = event.runtimeGlobals as unknown as JestGlobals;
    globals?.expect?.extend?.(leakMatchers(this.#file.environment.global));
    this.#uninitialized = openInternals(this.#file, event, state);
    this.#run = new CircusRun(this.#file, state, globals, this.#uninitialized, this.#sources, this.#v8Coverage);
  }
}

const SYNCHRONOUS_EVENTS = new Set<string>([
  'start_describe_definition',
  'finish_describe_definition',
  'add_hook',
  'add_test',
  'error',
  'error_handled',
]);
