import { canTuneEngine, learnEagerly } from '@leaktight/heap';
import { portablePath } from '@leaktight/known';
import type { SuiteNode, TestNode } from '@leaktight/model';
import { currentOptions, projectRoot, resetConfigured, setProjectRoot } from '@leaktight/options';
import { resetReporting } from '@leaktight/report';
import { untracked } from '@leaktight/resources';
import { FileResources } from '../ledger/file-resources.ts';
import { FileMemory, mayRemember } from '../remember/file-memory.ts';
import { idleDeadline, replayDeadline, withDeadline } from '../replay/deadline.ts';
import type { Replayer } from '../replay/replayer.ts';
import { setCurrentFile } from '../running/current.ts';
import type { FileDescription, LateFailure, TestOutcome } from '../running/file-description.ts';
import { RealDurations } from '../running/real-durations.ts';
import { RunningFile } from '../running/running-file.ts';
import { forgetUnneededIds } from '../scope/object-ids.ts';
import { FileGuard } from './file-guard.ts';
import { FileOutcome } from './file-outcome.ts';
import { PassedTests } from './passed-tests.ts';
import { TestMeasurement } from './test-measurement.ts';

type Node = TestNode | SuiteNode;

/** A thread checks one file at a time. */
let active: FileCheck | undefined;

/**
 * Checks one test file. An adapter tells it where the run is, and attaches the errors that it returns.
 * Only the constructor throws: a fault of the checker's own is reported as that, and fails no test.
 */
export class FileCheck {
  readonly #description: FileDescription;
  readonly #file: RunningFile;
  readonly #outcome: FileOutcome;
  readonly #resources: FileResources;
  readonly #guard: FileGuard;
  readonly #memory: FileMemory | undefined;
  readonly #measurements = new Map<TestNode, TestMeasurement>();
  readonly #durations = new RealDurations();
  readonly #passed: PassedTests;
  #teardown: Promise<void> | undefined;
  #replayed = false;
  #stopLearningEagerly: (() => void) | undefined;

  constructor(description: FileDescription) {
    active?.abandon();
    setProjectRoot(description.root, description.file);
    untracked(currentOptions);
    this.#description = description;
    this.#file = new RunningFile(description, portablePath(description.file, projectRoot()));
    this.#outcome = new FileOutcome(description, this.#file);
    this.#resources = new FileResources(description.realm);
    this.#memory = mayRemember() ? untracked(() => new FileMemory(this.#file, this.#resources)) : undefined;
    const onRead = this.#memory?.inputs.reads.note;
    this.#guard = untracked(() => new FileGuard(description.realm, this.#file, this.#resources.inReplays, onRead));
    this.#passed = new PassedTests({
      file: this.#file,
      outcome: this.#outcome,
      resources: this.#resources,
      guard: this.#guard,
      memory: this.#memory,
    });
    active = this;
    setCurrentFile(this.#file);
  }

  get replaysBeforeTeardown(): boolean {
    const { heap, replayAt } = currentOptions();
    return heap === 'replay' && replayAt === 'before-teardown';
  }

  get hasTestsToReplay(): boolean {
    return !this.#replayed && this.#passed.toReplay().length > 0;
  }

  suiteStarted(suite: SuiteNode): void {
    this.#durations.started(suite);
    this.#attempt('starting a suite', () => {
      const { heap, tuneEngine } = currentOptions();
      if (heap === 'replay' && tuneEngine && canTuneEngine) this.#stopLearningEagerly ??= learnEagerly();
      this.#outcome.openRecord();
      this.#file.suiteStarted(suite);
      this.#guard.started(suite);
      this.#memory?.started(suite);
      this.#resources.ownerStarted(suite);
    });
  }

  suiteEnded(suite: SuiteNode): void {
    this.#durations.ended(suite);
    this.#file.position.leave(suite);
    this.#attempt('ending a suite', () => this.#resources.ownerEnded(suite));
  }

  testStarted(test: TestNode): void {
    this.#durations.started(test);
    this.#file.position.enter(test);
    this.#attempt('starting a test', () => {
      this.#guard.started(test);
      this.#memory?.started(test);
      this.#measurements.set(test, new TestMeasurement(test, currentOptions(), this.#description.realm));
    });
    this.#attempt('starting a test', () => this.#resources.ownerStarted(test));
    this.#attempt('starting a test', () => this.#passed.started(test));
  }

  /** For a test that was skipped or filtered out, so that `accept --prune` knows the run was partial. */
  testNotRun(test: TestNode): void {
    this.#attempt('recording a test', () => this.#outcome.notRun(test));
  }

  runAs<Result>(test: TestNode, work: () => Result): Result {
    return this.#file.position.runAs(test, () => this.#resources.runAs(test, work));
  }

  /** What this test or suite opened includes something that the runner closes only when the worker ends. */
  setUpForWorker(owner: Node): void {
    this.#attempt('excusing a worker fixture', () => this.#resources.forget(owner));
  }

  async testEnded(test: TestNode, outcome: TestOutcome): Promise<Error | undefined> {
    const measurement = this.#measurements.get(test);
    this.#measurements.delete(test);
    this.#durations.ended(test);
    this.#file.position.leave(test);
    try {
      this.#passed.ended(test);
      this.#resources.ownerEnded(test);
      if (outcome === 'passed' && measurement) return await this.#passed.add(test, measurement);
      measurement?.discard();
      this.#resources.forget(test);
      this.testNotRun(test);
    } catch (error) {
      this.checkerFailed('checking a test', error);
    }
    return undefined;
  }

  /** Runs a replay's body or hooks, and rejects if that takes far longer than the real run of this test or suite did. */
  withinDeadline(node: Node, work: () => unknown): Promise<unknown> {
    const realMs = this.#durations.of(node);
    // How long another process takes to answer says nothing about the replay.
    const idleMs = this.#guard.mayReachOutside(node) ? undefined : idleDeadline(realMs);
    return withDeadline(work, replayDeadline(realMs), idleMs);
  }

  cannotReplay(reason: string): void {
    this.#passed.cannotReplay({ cause: 'declined', reason });
  }

  async replay(replayer: Replayer, openSuite?: SuiteNode): Promise<void> {
    if (!this.hasTestsToReplay) return;
    try {
      if (!openSuite) await this.#teardownDone();
      await this.#guard.realRunSettled();
      this.#file.position.stopFollowing();
      this.#file.replaying = true;
      const tunesEngine = currentOptions().tuneEngine && this.#stopLearningEagerly !== undefined;
      await this.#passed.replay(replayer, openSuite, tunesEngine);
    } catch (error) {
      this.checkerFailed('checking the heap', error);
      this.#passed.cannotReplay({ cause: 'checker-failed', reason: 'leaktight failed' });
    } finally {
      this.#replayed = true;
      this.#file.replaying = false;
    }
  }

  async finish(): Promise<LateFailure[]> {
    try {
      if (this.hasTestsToReplay) this.cannotReplay('the runner gave no way to run it again');
      await this.#teardownDone();
      this.#outcome.openRecord();
      const failures = await this.#passed.conclude();
      this.#passed.account();
      return failures;
    } catch (error) {
      this.checkerFailed('reaching its verdict', error);
      return [];
    } finally {
      this.abandon();
    }
  }

  /** Stops tracking, with no verdict. */
  abandon(): void {
    if (active !== this) return;
    active = undefined;
    this.#stopLearningEagerly?.();
    setCurrentFile(undefined);
    this.#file.position.stopFollowing();
    for (const measurement of this.#measurements.values()) measurement.discard();
    this.#attempt('ending the file', () => this.#passed.close());
    this.#guard.close();
    this.#attempt('ending the file', () => this.#resources.close());
    this.#attempt('writing its findings', () => this.#outcome.close());
    this.#attempt('ending the file', forgetUnneededIds);
    resetConfigured();
    resetReporting(this.#description);
  }

  checkerFailed(doing: string, cause: unknown): void {
    this.#outcome.checkerFailed(doing, cause);
  }

  #attempt(doing: string, work: () => unknown): void {
    try {
      untracked(work);
    } catch (error) {
      this.checkerFailed(doing, error);
    }
  }

  #teardownDone(): Promise<void> {
    this.#teardown ??= this.#resources.teardownDone();
    return this.#teardown;
  }
}
