import { relative } from 'node:path';
import { types } from 'node:util';
import type { Circus } from '@jest/types';
import {
  concludeDeferredScopes,
  excuseCheckerTime,
  FileCheck,
  saveIstanbulCounts,
  sayRunnerChanged,
} from '@leaktight/core';
import { realTimers } from '@leaktight/resources';
import { HeldResults } from './held-results.ts';
import type { Internals } from './internals.ts';
import type { CheckedFile, JestGlobals } from './jest-file.ts';
import { JestReplayer } from './replayer.ts';
import { checkSandboxes, fileFinished } from './sandboxes/check-sandboxes.ts';
import type { Sandbox } from './sandboxes/finished-files.ts';
import type { SourceCache } from './source-cache.ts';
import { hooksOf, innermostBlockWithAllTests, type JestSuite, type JestTest, Tree, testsIn } from './tree.ts';
import type { V8Coverage } from './v8-coverage.ts';

/** Turns jest-circus's events for one file into the steps of its check. */
export class CircusRun {
  readonly #realm: typeof globalThis;
  readonly #sandbox: Sandbox;
  readonly #state: Circus.State;
  readonly #internals: Internals;
  readonly #v8Coverage: V8Coverage | undefined;
  readonly #check: FileCheck;
  readonly #replayer: JestReplayer;
  readonly #tree: Tree;
  /** Ends the time limit of each test and hook that is running. */
  readonly #limits = new Map<Circus.TestEntry | Circus.Hook, () => void>();
  #results: HeldResults | undefined;
  #replayBeforeTeardownOf: Circus.DescribeBlock | undefined;
  #abandoned = false;
  #hasFinished = false;
  #hasSeenTestStart = false;

  constructor(
    file: CheckedFile,
    state: Circus.State,
    globals: JestGlobals,
    internals: Internals,
    sources: SourceCache,
    v8Coverage?: V8Coverage,
  ) {
    const root = file.projectConfig.rootDir;
    const { shard } = file.globalConfig;
    this.#realm = file.environment.global;
    this.#sandbox = { path: file.path, anchor: this.#realm.Object };
    this.#state = state;
    this.#internals = internals;
    this.#v8Coverage = v8Coverage;
    this.#tree = new Tree(relative(root, file.path));
    this.#check = new FileCheck({
      runner: 'jest',
      file: file.path,
      root,
      project: file.projectConfig.id,
      shard: shard && { index: shard.shardIndex, count: shard.shardCount },
      realm: this.#realm,
      isolated: true,
      laterUser: () => file.laterUser,
      loadedModules: () => sources.paths(),
      // `testMatch` is left out, since it can name other test files, and an edit to those must not
      // invalidate this file's verdicts.
      runnerConfig: [
        { ...file.projectConfig, testMatch: undefined },
        file.globalConfig.collectCoverage,
        file.globalConfig.testTimeout,
      ],
      beforeAll: globals.beforeAll,
    });
    this.#replayer = new JestReplayer(file, globals.expect, internals, this.#check);
  }

  handle(event: Circus.Event): void | Promise<void> {
    if (this.#abandoned) return;
    switch (event.name) {
      case 'run_start':
        return this.#runStarted();
      case 'run_describe_start':
        this.#replayer.recordSuiteStart(this.#tree.suite(event.describeBlock));
        return this.#check.suiteStarted(this.#tree.suite(event.describeBlock));
      case 'test_started':
        return this.#testStarted(this.#tree.test(event.test));
      case 'test_skip':
      case 'test_todo':
        return this.#check.testNotRun(this.#tree.test(event.test));
      case 'test_done':
        return this.#testDone(this.#tree.test(event.test));
      case 'test_fn_start':
        return this.#limitStarts(event.test);
      case 'test_fn_success':
      case 'test_fn_failure':
        return this.#limitEnds(event.test);
      case 'hook_start':
        return this.#hookStarted(event.hook);
      case 'hook_success':
      case 'hook_failure':
        return this.#limitEnds(event.hook);
      case 'run_describe_finish':
        return this.#suiteEnded(this.#tree.suite(event.describeBlock));
      case 'run_finish':
        return this.#runFinished();
    }
  }

  /** An event that Jest no longer sends would otherwise look like a file without leaks. */
  close(): void {
    const hasPassed = ({ status, errors }: Circus.TestEntry): boolean => status === 'done' && errors.length === 0;
    const isComplete = this.#abandoned || (this.#hasFinished && this.#hasSeenTestStart);
    if (!isComplete && testsIn(this.#state.rootDescribeBlock).some(hasPassed)) {
      sayRunnerChanged(
        'Jest',
        `the ${this.#hasFinished ? 'test_started' : 'run_finish'} event`,
        'its tests are not checked',
      );
    }
    this.abandon();
  }

  /** Checks nothing from here on. */
  abandon(): void {
    this.#abandoned = true;
    this.#check.abandon();
  }

  #runStarted(): void {
    const root = this.#state.rootDescribeBlock;
    this.#results = new HeldResults(this.#internals);
    if (this.#check.replaysBeforeTeardown) this.#replayBeforeTeardownOf = innermostBlockWithAllTests(root);
    for (const entry of testsIn(root)) if (entry.concurrent) this.#wrapConcurrent(this.#tree.test(entry));
  }

  #wrapConcurrent(test: JestTest): void {
    const { fn } = test.entry;
    if (types.isGeneratorFunction(fn)) return;
    const check = this.#check;
    function concurrentTest(this: unknown, ...args: unknown[]): unknown {
      return check.runAs(test, () => Reflect.apply(fn, this, args));
    }
    // Jest passes `done` to a function that has a parameter.
    test.entry.fn = Object.defineProperty(concurrentTest, 'length', { value: fn.length }) as Circus.TestFn;
  }

  #testStarted(test: JestTest): void {
    this.#hasSeenTestStart = true;
    this.#replayer.recordTestStart(test);
    this.#check.testStarted(test);
  }

  async #testDone(test: JestTest): Promise<void> {
    const { entry } = test;
    // Jest sends no end for a body that it left out because a hook failed.
    this.#limitEnds(entry);
    // A `test.failing` that passes has thrown part of the way through.
    const hasPassed = (): boolean => entry.errors.length === 0 && !entry.failing;
    entry.errors.push(...(await concludeDeferredScopes(test, hasPassed())));
    const error = await this.#check.testEnded(test, hasPassed() ? 'passed' : 'failed');
    if (error) entry.errors.push(error);
  }

  #hookStarted(hook: Circus.Hook): void | Promise<void> {
    if (hook.type !== 'afterAll' || hook !== hooksOf(hook.parent, 'afterAll')[0]) return this.#limitStarts(hook);
    const suite = this.#tree.suite(hook.parent);
    return this.#replayIfDue(suite).then(() => {
      this.#replayer.recordSuiteTeardown(suite);
      this.#limitStarts(hook);
    });
  }

  #limitStarts(timed: Circus.TestEntry | Circus.Hook): void {
    this.#limitEnds(timed);
    this.#limits.set(timed, excuseCheckerTime(timed.timeout || this.#state.testTimeout).end);
  }

  #limitEnds(timed: Circus.TestEntry | Circus.Hook): void {
    this.#limits.get(timed)?.();
    this.#limits.delete(timed);
  }

  async #suiteEnded(suite: JestSuite): Promise<void> {
    await this.#replayIfDue(suite);
    this.#check.suiteEnded(suite);
  }

  async #replayIfDue(suite: JestSuite): Promise<void> {
    if (suite.block !== this.#replayBeforeTeardownOf) return;
    this.#replayBeforeTeardownOf = undefined;
    await this.#unseen(() => this.#replay(suite));
  }

  async #replay(openSuite?: JestSuite): Promise<void> {
    if (!this.#check.hasTestsToReplay) return;
    await this.#replayer.during(() => this.#check.replay(this.#replayer, openSuite));
  }

  async #runFinished(): Promise<void> {
    this.#hasFinished = true;
    const failures = await this.#unseen(async () => {
      if (!this.#check.replaysBeforeTeardown) await this.#replay();
      const sandboxErrors = await this.#checkSandboxes();
      const root = this.#tree.suite(this.#state.rootDescribeBlock);
      return [...(await this.#check.finish()), ...sandboxErrors.map((error) => ({ target: root, error }))];
    });
    for (const { target, error } of failures) {
      // Jest has no result for a describe block: like a failure in `afterAll`, its leak fails the file.
      ('entry' in target ? (target as JestTest).entry.errors : this.#state.unhandledErrors).push(error);
    }
    this.#results?.release();
    const { unhandledErrors, rootDescribeBlock } = this.#state;
    if (unhandledErrors.length === 0 && testsIn(rootDescribeBlock).every(({ errors }) => errors.length === 0)) {
      fileFinished(this.#sandbox);
    }
  }

  #checkSandboxes(): Promise<Error[]> {
    return checkSandboxes(this.#sandbox).catch((error) => {
      this.#check.checkerFailed('looking for finished files that stay in memory', error);
      return [];
    });
  }

  /**
   * Runs `work` so that whatever else runs meanwhile, such as a replay or a timer that outlived its
   * test, leaves no output, coverage count or error.
   */
  async #unseen<T>(work: () => Promise<T>): Promise<T> {
    const undo = [
      this.#internals.muteConsole(),
      saveIstanbulCounts(Reflect.get(this.#realm, '__coverage__')),
      this.#v8Coverage?.pause(),
    ];
    // Wait one turn of the event loop, so that a rejection which the real run left unhandled is
    // still reported.
    await new Promise((resolve) => realTimers.setImmediate(resolve));
    undo.push(this.#markErrors());
    try {
      return await work();
    } finally {
      for (const step of undo) step?.();
    }
  }

  #markErrors(): () => void {
    const lists = [this.#state.unhandledErrors, ...testsIn(this.#state.rootDescribeBlock).map(({ errors }) => errors)];
    const lengths = lists.map(({ length }) => length);
    const rejections = this.#internals.pendingRejections() ?? new Map();
    const known = new Set(rejections.keys());
    return () => {
      for (const [index, list] of lists.entries()) list.splice(lengths[index] ?? list.length);
      for (const promise of rejections.keys()) if (!known.has(promise)) rejections.delete(promise);
    };
  }
}
