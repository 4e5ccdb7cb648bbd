import { canTuneEngine, learnEagerly } from '@leaktight/heap';
import { portablePath } from '@leaktight/known';
import { isTest, lineageOf, type SuiteNode, type TestNode } from '@leaktight/model';
import { resetReporting } from '@leaktight/report';
import { untracked } from '@leaktight/resources';
import type { HeapLeak } from '../funnel/heap-leak.ts';
import { withoutDuplicates } from '../funnel/without-duplicates.ts';
import { FileResources } from '../ledger/file-resources.ts';
import { currentOptions, projectRoot, resetConfigured, setProjectRoot } from '../options/current.ts';
import { matchesFile } from '../options/globs.ts';
import { FileMemory, mayRemember } from '../remember/file-memory.ts';
import type { Candidate } from '../replay/candidate.ts';
import { replayDeadline } from '../replay/deadline.ts';
import { withReplaySession } from '../replay/open-session.ts';
import { replayable } from '../replay/replay-pass.ts';
import type { Replayer } from '../replay/replayer.ts';
import { setCurrentFile } from '../running/current.ts';
import type { FileDescription, LateFailure, TestOutcome } from '../running/file-description.ts';
import { RunningFile } from '../running/running-file.ts';
import { checkHeap } from './check-heap.ts';
import { FileGuard } from './file-guard.ts';
import { FileOutcome } from './file-outcome.ts';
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
  /** The tests that passed, in the order they ended. */
  readonly #passed = new Map<TestNode, Candidate>();
  readonly #heapLeaks = new Map<TestNode, HeapLeak[]>();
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
    this.#guard = untracked(() => new FileGuard(description.realm, this.#file, this.#resources, onRead));
    active = this;
    setCurrentFile(this.#file);
  }

  get replaysBeforeTeardown(): boolean {
    const { heap, replayAt } = currentOptions();
    return heap === 'replay' && replayAt === 'before-teardown';
  }

  get hasTestsToReplay(): boolean {
    return !this.#replayed && this.#candidates().length > 0;
  }

  suiteStarted(suite: SuiteNode): void {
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
    this.#file.position.leave(suite);
    this.#attempt('ending a suite', () => this.#resources.ownerEnded(suite));
  }

  testStarted(test: TestNode): void {
    this.#file.position.enter(test);
    this.#passed.delete(test);
    this.#attempt('starting a test', () => {
      this.#guard.started(test);
      this.#memory?.started(test);
      this.#measurements.set(test, new TestMeasurement(test, currentOptions(), this.#description.realm));
    });
    this.#attempt('starting a test', () => this.#resources.ownerStarted(test));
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
    this.#file.position.leave(test);
    try {
      this.#resources.ownerEnded(test);
      if (outcome === 'passed' && measurement) return await this.#checkAtOnce(test, measurement);
      measurement?.discard();
      this.#resources.forget(test);
      this.testNotRun(test);
    } catch (error) {
      this.checkerFailed('checking a test', error);
    }
    return undefined;
  }

  /** How long a replay of this test may take before it counts as hanging. */
  replayDeadline(test: TestNode): number {
    return replayDeadline(this.#passed.get(test)?.durationMs ?? 0);
  }

  cannotReplay(reason: string): void {
    for (const candidate of this.#candidates()) candidate.unchecked = reason;
  }

  async replay(replayer: Replayer, openSuite?: SuiteNode): Promise<void> {
    if (!this.hasTestsToReplay) return;
    try {
      if (!openSuite) await this.#teardownDone();
      this.#file.position.stopFollowing();
      this.#file.replaying = true;
      const options = currentOptions();
      const openSuites = new Set(openSuite ? lineageOf(openSuite) : []);
      const candidates = untracked(() => this.#notRemembered(this.#guard.vet(this.#candidates(), openSuites)));
      const parts = {
        realm: this.#description.realm,
        replayer,
        resources: this.#resources,
        openSuites,
        tunesEngine: options.tuneEngine && this.#stopLearningEagerly !== undefined,
      };
      for (const { members, guard } of this.#guard.sessionsFor(candidates, openSuite !== undefined)) {
        const found = await withReplaySession(
          { label: this.#file.path, mute: 'streams' },
          { ...parts, guard },
          (session) => checkHeap(session, members, this.#file, this.#outcome),
        );
        for (const [{ test }, leaks] of found) this.#heapLeaks.set(test, leaks);
      }
    } catch (error) {
      this.checkerFailed('checking the heap', error);
      this.cannotReplay('leaktight failed');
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
      const failures = untracked(() => this.#concludeAll());
      this.#outcome.accountFor([...this.#passed.values()]);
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
    this.#guard.close();
    this.#attempt('ending the file', () => this.#resources.close());
    this.#attempt('writing its findings', () => this.#outcome.close());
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

  async #checkAtOnce(test: TestNode, measurement: TestMeasurement): Promise<Error | undefined> {
    const candidate: Candidate = { test, runs: 0, ...measurement.cost() };
    const observations = [...(await this.#resources.observeNow(test)), ...(await measurement.observeHeap())];
    const error = this.#outcome.conclude(test, observations);
    if (error) {
      this.#resources.forget(test);
      this.#outcome.checked(test, !measurement.unchecked);
      return error;
    }
    const { heap, noReplay } = currentOptions();
    if (heap === 'snapshot') candidate.unchecked = measurement.unchecked;
    if (heap === 'replay' && matchesFile(noReplay, this.#file.path))
      candidate.unchecked = 'its file matches "noReplay"';
    this.#passed.set(test, candidate);
    return undefined;
  }

  #candidates(): Candidate[] {
    if (currentOptions().heap !== 'replay') return [];
    for (const candidate of this.#passed.values()) {
      const reason = this.#file.exemptions.reasonNotToReplay(candidate.test);
      if (reason !== undefined) candidate.unchecked ??= `skipReplay: ${reason}`;
    }
    return replayable([...this.#passed.values()]);
  }

  #notRemembered(candidates: Candidate[]): Candidate[] {
    if (!this.#memory || !this.#guard.isWatching || candidates.length === 0) return candidates;
    return this.#memory.recall(candidates, this.#passed, this.#heapLeaks);
  }

  #concludeAll(): LateFailure[] {
    const resources = this.#memory?.observeResources() ?? this.#resources.observe();
    this.#guard.account(this.#passed.values(), this.#heapLeaks, resources);
    this.#attempt('remembering its verdicts', () => this.#memory?.store(this.#heapLeaks, resources));
    const failures: LateFailure[] = [];
    for (const target of new Set<Node>([...this.#passed.keys(), ...resources.keys()])) {
      const heap = isTest(target) ? this.#heapLeaks.get(target) : undefined;
      const error = this.#outcome.conclude(target, withoutDuplicates(heap ?? [], resources.get(target) ?? []));
      if (error) failures.push({ target, error });
    }
    return failures;
  }
}
