import {
  CheckerError,
  type Observation,
  portablePath,
  resetReporting,
  type Subject,
  writeNotice,
} from '@leaktight/report';
import { untracked } from '@leaktight/resources';
import { FileRecord } from '../findings/file-record.ts';
import type { Candidate } from '../funnel/candidate.ts';
import { replayDeadline } from '../funnel/deadline.ts';
import type { HeapLeak } from '../funnel/explain.ts';
import { runFunnel } from '../funnel/funnel.ts';
import { onStage } from '../funnel/on-stage.ts';
import { replayable } from '../funnel/replay-pass.ts';
import { currentOptions, projectRoot, resetConfigured, setProjectRoot } from '../options/current.ts';
import { matchesFile } from '../options/globs.ts';
import { FileResources } from '../resources/file-resources.ts';
import type { Allowance } from '../verdict/allowance.ts';
import { conclude } from '../verdict/conclude.ts';
import { type CurrentFile, currentFile, setCurrentFile } from './current.ts';
import { Exemptions } from './exemptions.ts';
import type { FileDescription, LateFailure, Replayer, SuiteNode, TestNode, TestOutcome } from './host.ts';
import { isTest, lineageOf, namesOf, titleOf } from './names.ts';
import { Position } from './position.ts';
import { TestMeasurement } from './test-measurement.ts';
import { uncheckedSummary } from './unchecked-summary.ts';
import { withoutDuplicates } from './without-duplicates.ts';

type Node = TestNode | SuiteNode;

const BEFORE_TEARDOWN_ADVICE =
  'If an afterAll hook closes something made at import time, set "replayAt": "before-teardown".';

/**
 * Checks one test file. An adapter tells it where the run is, and attaches the errors that it returns.
 * Only the constructor throws: a fault of the checker's own is reported as that, and fails no test.
 */
export class FileCheck implements CurrentFile {
  readonly #description: FileDescription;
  readonly #file: string;
  readonly #resources: FileResources;
  readonly #position = new Position();
  readonly #exemptions = new Exemptions();
  readonly #measurements = new Map<TestNode, TestMeasurement>();
  /** The tests that passed, in the order they ended. */
  readonly #passed = new Map<TestNode, Candidate>();
  readonly #heapLeaks = new Map<TestNode, HeapLeak[]>();
  readonly #beforeFirstSuite: ((file: SuiteNode) => void)[] = [];
  #record: FileRecord | undefined;
  #teardown: Promise<void> | undefined;
  #replayed: TestNode | undefined;
  #replay: 'due' | 'running' | 'done' = 'due';

  constructor(description: FileDescription) {
    (currentFile() as FileCheck | undefined)?.abandon();
    setProjectRoot(description.root);
    untracked(currentOptions);
    this.#description = description;
    this.#file = portablePath(description.file, projectRoot());
    this.#resources = new FileResources(description.realm);
    setCurrentFile(this);
  }

  get replaying(): boolean {
    return this.#replay === 'running';
  }

  get replaysBeforeTeardown(): boolean {
    const { heap, replayAt } = currentOptions();
    return heap === 'replay' && replayAt === 'before-teardown';
  }

  get hasTestsToReplay(): boolean {
    return this.#replay === 'due' && this.#candidates().length > 0;
  }

  subject(node: Node | undefined = this.#replayed ?? this.#position.current): Subject {
    if (!node?.parent) return { scope: 'file', file: this.#file, names: [] };
    return { scope: isTest(node) ? 'test' : 'suite', file: this.#file, names: namesOf(node) };
  }

  allowances(node: Node | undefined = this.#position.current): Allowance[] {
    return node ? this.#exemptions.allowancesOf(node) : [];
  }

  allow(allowance: Allowance): void {
    this.#withCurrent((node) => this.#exemptions.allow(node, allowance));
  }

  skipReplay(reason: string): void {
    this.#withCurrent((node) => this.#exemptions.skipReplay(node, reason));
  }

  suiteStarted(suite: SuiteNode): void {
    this.#guard('starting a suite', () => {
      this.#openRecord();
      for (const apply of this.#beforeFirstSuite.splice(0)) apply(suite);
      this.#position.enter(suite);
      this.#resources.ownerStarted(suite);
    });
  }

  suiteEnded(suite: SuiteNode): void {
    this.#position.leave(suite);
    this.#guard('ending a suite', () => this.#resources.ownerEnded(suite));
  }

  testStarted(test: TestNode): void {
    this.#position.enter(test);
    this.#passed.delete(test);
    this.#guard('starting a test', () => {
      this.#measurements.set(test, new TestMeasurement(test, currentOptions(), this.#description.realm));
    });
    this.#guard('starting a test', () => this.#resources.ownerStarted(test));
  }

  /** For a test that was skipped or filtered out, so that `accept --prune` knows the run was partial. */
  testNotRun(test: TestNode): void {
    this.#guard('recording a test', () => this.#openRecord().notRun(this.subject(test)));
  }

  runAs<Result>(test: TestNode, work: () => Result): Result {
    return this.#position.runAs(test, () => this.#resources.runAs(test, work));
  }

  /** What this test or suite opened includes something that the runner closes only when the worker ends. */
  setUpForWorker(owner: Node): void {
    this.#guard('excusing a worker fixture', () => this.#resources.forget(owner));
  }

  async testEnded(test: TestNode, outcome: TestOutcome): Promise<Error | undefined> {
    const measurement = this.#measurements.get(test);
    this.#measurements.delete(test);
    this.#position.leave(test);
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
    const candidates = this.#candidates();
    try {
      if (!openSuite) await this.#teardownDone();
      this.#position.stopFollowing();
      this.#replay = 'running';
      const options = currentOptions();
      const settings = {
        ...options,
        alwaysWatchSizes: false,
        snapshotPath: () => (options.keepSnapshots ? this.#openRecord().snapshotPath() : undefined),
      };
      const onRun = (test: TestNode): void => {
        this.#replayed = test;
      };
      const openSuites = new Set(openSuite ? lineageOf(openSuite) : []);
      const parts = { realm: this.#description.realm, replayer, resources: this.#resources, openSuites, onRun };
      const found = await onStage({ label: this.#file, mute: 'streams' }, parts, (stage) =>
        runFunnel(stage, candidates, settings),
      );
      for (const [{ test }, leaks] of found) this.#heapLeaks.set(test, leaks);
    } catch (error) {
      this.checkerFailed('checking the heap', error);
      this.cannotReplay('leaktight failed');
    } finally {
      this.#replay = 'done';
      this.#replayed = undefined;
    }
  }

  async finish(): Promise<LateFailure[]> {
    try {
      if (this.hasTestsToReplay) this.cannotReplay('the runner gave no way to run it again');
      await this.#teardownDone();
      this.#openRecord();
      const failures = untracked(() => this.#concludeAll());
      this.#recordCoverage();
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
    if (currentFile() !== this) return;
    setCurrentFile(undefined);
    this.#position.stopFollowing();
    for (const measurement of this.#measurements.values()) measurement.discard();
    this.#guard('ending the file', () => this.#resources.close());
    this.#guard('writing its findings', () => this.#record?.close());
    resetConfigured();
    resetReporting(this.#description);
  }

  checkerFailed(doing: string, cause: unknown): void {
    const error = new CheckerError(doing, cause);
    writeNotice(error.stack ?? error.message);
    untracked(() => this.#record?.checkerFailed(error.message));
  }

  #guard(doing: string, work: () => unknown): void {
    try {
      untracked(work);
    } catch (error) {
      this.checkerFailed(doing, error);
    }
  }

  #openRecord(): FileRecord {
    const { runner, project, shard } = this.#description;
    this.#record ??= new FileRecord({ runner, project, shard, file: this.#file });
    return this.#record;
  }

  /** In a describe block nothing runs yet, so a hook finds out later which suite it was. */
  #withCurrent(apply: (node: Node) => void): void {
    if (this.replaying) return;
    const { current } = this.#position;
    const beforeAll = this.#description.beforeAll ?? Reflect.get(this.#description.realm, 'beforeAll');
    if (current) apply(current);
    else if (typeof beforeAll === 'function') beforeAll(() => void this.#withCurrent(apply));
    else this.#beforeFirstSuite.push(apply);
  }

  #teardownDone(): Promise<void> {
    this.#teardown ??= this.#resources.teardownDone();
    return this.#teardown;
  }

  async #checkAtOnce(test: TestNode, measurement: TestMeasurement): Promise<Error | undefined> {
    const candidate: Candidate = { test, ...measurement.cost() };
    const observations = [...(await this.#resources.observeNow(test)), ...(await measurement.observeHeap())];
    const error = untracked(() => this.#conclude(test, observations));
    if (error) {
      this.#resources.forget(test);
      this.#guard('recording a test', () =>
        this.#openRecord().checked(this.subject(test), { heap: !measurement.unchecked }),
      );
      return error;
    }
    const { heap, noReplay } = currentOptions();
    if (heap === 'snapshot') candidate.unchecked = measurement.unchecked;
    if (heap === 'replay' && matchesFile(noReplay, this.#file)) candidate.unchecked = 'its file matches "noReplay"';
    this.#passed.set(test, candidate);
    return undefined;
  }

  #candidates(): Candidate[] {
    if (currentOptions().heap !== 'replay') return [];
    for (const candidate of this.#passed.values()) {
      const reason = this.#exemptions.reasonNotToReplay(candidate.test);
      if (reason !== undefined) candidate.unchecked ??= `skipReplay: ${reason}`;
    }
    return replayable([...this.#passed.values()]);
  }

  #conclude(node: Node, observations: Observation[]): Error | undefined {
    if (observations.length === 0) return undefined;
    return conclude({ subject: this.subject(node), observations, allowances: this.allowances(node) });
  }

  #concludeAll(): LateFailure[] {
    const resources = this.#resources.observe();
    const failures: LateFailure[] = [];
    for (const target of new Set<Node>([...this.#passed.keys(), ...resources.keys()])) {
      const heap = isTest(target) ? this.#heapLeaks.get(target) : undefined;
      const error = this.#conclude(target, withoutDuplicates(heap ?? [], resources.get(target) ?? []));
      if (error) failures.push({ target, error });
    }
    return failures;
  }

  #recordCoverage(): void {
    const heap = currentOptions().heap !== 'off';
    const unchecked = [...this.#passed.values()].flatMap(({ test, unchecked: reason }) => {
      const subject = this.subject(test);
      untracked(() => (reason ? this.#record?.unchecked(subject, reason) : this.#record?.checked(subject, { heap })));
      return reason ? [{ title: titleOf(test), reason }] : [];
    });
    if (unchecked.length === 0) return;
    const failedAgain =
      !this.replaysBeforeTeardown && unchecked.some(({ reason }) => reason.includes('when run again'));
    writeNotice(
      uncheckedSummary(this.#file, this.#passed.size, unchecked, failedAgain ? BEFORE_TEARDOWN_ADVICE : undefined),
    );
  }
}
