import type { BodyObserver, Replayer, ReplayFailure } from '@leaktight/core';
import type { SuiteNode, TestNode } from '@leaktight/model';
import { createGate, interceptGroups, isGateQueue, type Turnstile } from './private-api/gates.ts';
import { isEventBatch } from './private-api/held-updates.ts';
import type { MockRecords } from './private-api/mock-records.ts';
import type { Repeats } from './private-api/repeat-body.ts';
import type { ReplaySnapshots } from './private-api/replay-snapshots.ts';
import type { ScopedFixtures } from './private-api/scoped-fixtures.ts';
import type { Task } from './private-api/shapes.ts';
import { resetTask } from './private-api/task-records.ts';
import type { TaskNodes } from './task-nodes.ts';

/** Adds a task to the list that Vitest is walking. */
export type Enqueue = (task: Task) => void;

interface ReplayParts {
  file: Task;
  nodes: TaskNodes;
  turnstile: Turnstile;
  snapshots: ReplaySnapshots;
  mocks: MockRecords;
  fixtures: ScopedFixtures;
  teardownIsDone: boolean;
}

/** Replays through Vitest's own runner, so hooks and fixtures behave as in the real run. */
export class VitestReplayer implements Replayer {
  readonly #parts: ReplayParts;
  readonly #gate: Task;
  #enqueue: Enqueue;
  /** The test that Vitest is running again, or else the suite whose hooks it is running. */
  running: SuiteNode | TestNode | undefined;
  /** Set while that test's body is to be repeated. */
  repeats: Repeats | undefined;

  constructor(parts: ReplayParts, enqueue: Enqueue) {
    this.#parts = parts;
    this.#gate = createGate('pause', parts.file);
    this.#enqueue = enqueue;
  }

  async withinSuite(node: SuiteNode, body: () => Promise<void>): Promise<ReplayFailure | undefined> {
    const { file, nodes, turnstile, mocks, fixtures } = this.#parts;
    const suite = nodes.taskOf(node);
    const outside = this.#enqueue;
    if (suite === file) fixtures.forgetFileFixtures();
    const stopIntercepting = interceptGroups(suite, (groups) => {
      groups.splice(0, groups.length, [this.#gate]);
      this.#enqueue = (task) => groups.push([task]);
    });
    this.running = node;
    await this.#run(suite);
    if (this.#enqueue === outside) {
      stopIntercepting();
      return failureOf(suite) ?? { message: 'Vitest did not run the suite' };
    }
    const dropCallsOfHooks = mocks.keepCalls();
    try {
      await body();
    } finally {
      this.#enqueue = outside;
      this.running = node;
      await turnstile.runToNextGate();
      dropCallsOfHooks();
      mocks.rewind();
    }
    return failureOf(suite);
  }

  async runTest(node: TestNode, lenient = false): Promise<ReplayFailure | undefined> {
    this.#parts.snapshots.comparing = !lenient;
    const test = this.#parts.nodes.taskOf(node);
    this.running = node;
    await this.#run(test);
    this.#parts.mocks.rewind();
    const failure = test.result?.state === 'pass' ? undefined : (failureOf(test) ?? { message: 'it was skipped' });
    resetTask(test);
    return failure;
  }

  async repeatBody(node: TestNode, runs: number, observer: BodyObserver): Promise<ReplayFailure | undefined> {
    this.repeats = { runs, observer };
    try {
      return await this.runTest(node, true);
    } finally {
      this.repeats = undefined;
    }
  }

  forgetRecords(): void {
    this.#parts.mocks.forgetNewMocks(this.#parts.teardownIsDone);
  }

  owns(collection: object): boolean {
    return isEventBatch(collection) || isGateQueue(collection);
  }

  #run(task: Task): Promise<void> {
    resetTask(task);
    this.#enqueue(task);
    this.#enqueue(this.#gate);
    return this.#parts.turnstile.runToNextGate();
  }
}

function failureOf(task: Task): ReplayFailure | undefined {
  const error = task.result?.errors?.[0];
  return error && { message: String(error.message ?? error) };
}
