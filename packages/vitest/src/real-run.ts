import { concludeDeferredScopes, type FileCheck, type TestOutcome } from '@leaktight/core';
import { failTask } from './private-api/fail-task.ts';
import type { ScopedFixtures } from './private-api/scoped-fixtures.ts';
import type { Task } from './private-api/shapes.ts';
import type { TaskNodes } from './task-nodes.ts';

function outcomeOf(test: Task): TestOutcome {
  if (test.result?.state === 'skip') return 'skipped';
  // A `test.fails` test passes because its body failed part way.
  return test.result?.state === 'pass' && !test.fails ? 'passed' : 'failed';
}

/** Tells the checker where the real run is. */
export class RealRun {
  readonly #running = new Set<Task>();
  #hasSeenTestEnd = false;

  constructor(
    private readonly check: FileCheck,
    private readonly nodes: TaskNodes,
    private readonly fixtures: ScopedFixtures,
  ) {}

  get hasSeenTestEnd(): boolean {
    return this.#hasSeenTestEnd;
  }

  async suiteStarts(suite: Task): Promise<void> {
    await this.#endSkippedTests();
    if (runs(suite)) this.check.suiteStarted(this.nodes.suite(suite));
    else this.#listNotRun(suite);
  }

  async suiteEnded(suite: Task): Promise<void> {
    await this.#endSkippedTests();
    this.#excuseWorkerFixture(suite);
    this.check.suiteEnded(this.nodes.suite(suite));
  }

  async testStarts(test: Task): Promise<void> {
    await this.#endSkippedTests();
    if (!runs(test)) return this.#listNotRun(test);
    if (this.#running.size === 0) this.#excuseWorkerFixture(test.suite ?? test.file);
    this.#running.add(test);
    this.check.testStarted(this.nodes.test(test));
  }

  async testRetries(test: Task): Promise<void> {
    await concludeDeferredScopes(this.nodes.test(test), false);
    await this.check.testEnded(this.nodes.test(test), 'failed');
    this.check.testStarted(this.nodes.test(test));
  }

  async testEnded(test: Task): Promise<void> {
    if (!this.#running.delete(test)) return;
    this.#hasSeenTestEnd = true;
    this.#excuseWorkerFixture(test);
    const node = this.nodes.test(test);
    for (const error of await concludeDeferredScopes(node, outcomeOf(test) === 'passed')) failTask(test, error);
    const error = await this.check.testEnded(node, outcomeOf(test));
    if (error) failTask(test, error);
  }

  /** Vitest calls no hook after a test that skipped itself. */
  async #endSkippedTests(): Promise<void> {
    for (const test of this.#running) if (test.result?.state === 'skip') await this.testEnded(test);
  }

  #excuseWorkerFixture(task: Task): void {
    if (!this.fixtures.takeNewWorkerFixture()) return;
    this.check.setUpForWorker(task.type === 'test' ? this.nodes.test(task) : this.nodes.suite(task));
  }

  #listNotRun(task: Task): void {
    if (task.type === 'test') this.check.testNotRun(this.nodes.test(task));
    for (const child of task.tasks ?? []) this.#listNotRun(child);
  }
}

function runs(task: Task): boolean {
  return (task.mode === 'run' || task.mode === 'queued') && task.result?.state !== 'fail';
}
