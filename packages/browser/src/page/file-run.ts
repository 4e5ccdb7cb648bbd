import type { NotReplayed } from '@leaktight/model';
import {
  createGate,
  descendantsOf,
  failTask,
  gateKindOf,
  HeldUpdates,
  MockRecords,
  override,
  parentOf,
  ReplaySnapshots,
  type Restore,
  type Runner,
  restoreAll,
  ScopedFixtures,
  setRecordsAside,
  type Task,
  TaskNodes,
  Turnstile,
  type VitestApi,
  VitestReplayer,
  workerStateOf,
} from '@leaktight/vitest/page';
import type { TaskIndex, TaskSummary } from '../protocol.ts';
import { browserState, converse } from './conversation.ts';
import { Evidence, type Replay, settle } from './evidence.ts';
import { CommandFilter } from './outside/commands.ts';
import { guard } from './outside/guard.ts';
import { pointerPosition } from './outside/pointer.ts';
import { stopRecording } from './outside/recording.ts';
import { copyStorage } from './outside/storage.ts';
import { Replays } from './replays.ts';
import type { RunningFile } from './running-file.ts';
import { hasRunningWorker } from './tracking/handles.ts';
import type { Run } from './tracking/ledger.ts';
import { hasExitListener } from './tracking/listeners.ts';
import { noteStory, unmountComponents } from './unmount.ts';

const runs = (task: Task): boolean => (task.mode === 'run' || task.mode === 'queued') && task.result?.state !== 'fail';

function outcomeOf({ result, fails }: Task): NonNullable<TaskSummary['outcome']> {
  // A `test.fails` test passes because its body failed part way.
  return result?.state === 'pass' && !fails ? 'passed' : result?.state === 'fail' || fails ? 'failed' : 'skipped';
}

const declined = (reason: string, setting?: string): NotReplayed => ({
  cause: 'declined',
  reason,
  ...(setting && { setting }),
});

/** Follows one collected file through its real run, lets Node question it, and attaches the verdicts. */
export class FileRun {
  readonly updates: HeldUpdates;
  readonly #file: Task;
  readonly #tasks: Task[];
  readonly #nodes = new TaskNodes();
  readonly #turnstile = new Turnstile();
  readonly #filter = new CommandFilter();
  readonly #evidence: Evidence;
  readonly #fixtures: ScopedFixtures;
  readonly #mocks: MockRecords;
  readonly #realRuns = new Map<Task, Run>();
  readonly #reaches = new Map<TaskIndex, string>();
  readonly #hooks: Restore[] = [];
  /** What is to be put back when the replays are over. */
  readonly #setAside: Restore[] = [];
  /** The runner's hooks as they were. */
  readonly #own: Runner;
  #storage: ReturnType<typeof copyStorage> | undefined;
  #replays: Replays | undefined;
  #coverageIsSent = false;

  constructor(
    private readonly api: VitestApi,
    private readonly runner: Runner,
    private readonly running: RunningFile,
    private readonly queue: Task[],
  ) {
    const file = queue[0] as Task;
    this.#file = file;
    this.#tasks = descendantsOf(file);
    this.#own = Object.assign(Object.create(Object.getPrototypeOf(runner)), runner);
    this.updates = new HeldUpdates(file);
    this.#evidence = new Evidence(running.collections, this.#replay);
    this.#fixtures = new ScopedFixtures(api, runner, file);
    this.#mocks = new MockRecords(api);
    this.#mocks.keepCalls();
    guard.onReach = (what) => {
      const task = running.position.at(-1)?.index;
      if (task !== undefined && !this.#reaches.has(task)) this.#reaches.set(task, what);
    };
    this.#hookRunner();
    queue.push(createGate('pause', file));
  }

  #hookRunner(): void {
    const { runner, running } = this;
    const own = this.#own;
    const hooks: Partial<Runner> = {
      onBeforeRunSuite: async (suite) => {
        if (gateKindOf(suite.id)) return this.#gateReached(suite);
        if (running.isOver) return undefined;
        await own.onBeforeRunSuite?.call(runner, suite);
        this.#endSkippedTests();
        if (runs(suite)) running.enter(this.#tasks.indexOf(suite), suite.name);
      },
      onAfterRunSuite: async (suite) => {
        if (running.isOver) return;
        this.#endSkippedTests();
        running.leave(this.#tasks.indexOf(suite));
        await own.onAfterRunSuite?.call(runner, suite);
      },
      onBeforeRunTask: async (test) => {
        await own.onBeforeRunTask?.call(runner, test);
        if (running.isOver) return;
        this.#endSkippedTests();
        if (runs(test)) this.#testStarts(test);
      },
      onBeforeTryTask: async (test, attempt) => {
        if (attempt.retry > 0) {
          const failed = this.#testEnded(test);
          if (failed) this.#evidence.forget(failed);
          this.#testStarts(test);
        }
        await own.onBeforeTryTask?.call(runner, test, attempt);
      },
      onAfterRunTask: async (test) => {
        // The browser's runner has a hook of its own for traces and `bail`, which a replay must not reach.
        if (running.isOver) return Object.getPrototypeOf(runner).onAfterRunTask?.call(runner, test);
        this.#testEnded(test);
        await own.onAfterRunTask?.call(runner, test);
      },
      onAfterRunFiles: async (files) => {
        restoreAll(this.#hooks);
        files.length = 1;
        if (!this.#coverageIsSent) await runner.onAfterRunFiles?.(files);
      },
    };
    for (const name of Object.keys(hooks) as (keyof Runner)[]) this.#hooks.push(override(runner, name, hooks[name]));
  }

  #testStarts(test: Task): void {
    const index = this.#tasks.indexOf(test);
    this.running.enter(index, test.name);
    this.#realRuns.set(test, this.#evidence.runStarts(index, true));
  }

  #testEnded(test: Task): Run | undefined {
    const run = this.#realRuns.get(test);
    if (!run) return undefined;
    this.#realRuns.delete(test);
    this.#evidence.runEnded(run);
    this.running.leave(run.test);
    noteStory(test.context);
    return run;
  }

  /** Vitest calls no hook after a test that skipped itself. */
  #endSkippedTests(): void {
    for (const test of this.#realRuns.keys()) if (test.result?.state === 'skip') this.#testEnded(test);
  }

  #gateReached(gate: Task): Promise<void> | undefined {
    if (gateKindOf(gate.id) !== 'pause') return undefined;
    const paused = this.#turnstile.arrive();
    if (this.running.isOver) return paused;
    this.running.isOver = true;
    this.#conclude()
      .catch((error) => console.error('leaktight failed while checking this file. That is not a leak in it.', error))
      .finally(() => {
        this.queue.push(createGate('release', this.#file));
        this.#turnstile.letGo();
      });
    return paused;
  }

  get #isShared(): boolean {
    const { config } = this.runner;
    return (Reflect.get(config, 'browser').isolate ?? config.isolate) === false;
  }

  async #conclude(): Promise<void> {
    const tasks = this.#summarize();
    const pointer = pointerPosition();
    const reopen = this.#isShared ? undefined : await this.#closePage();
    let failures: Awaited<ReturnType<typeof converse<'file'>>>;
    try {
      if (reopen) await this.#unmount();
      await settle();
      const { exemptions, options } = this.running;
      const opening = { tasks, exemptions, options, whyNoReplay: this.#whyNoReplay(), isShared: this.#isShared };
      failures = await converse('file', { type: 'file', ...opening }, this.#evidence);
      const [x = 0, y = 0] = pointer.split(' ').map(Number);
      if (pointerPosition() !== pointer) await converse('pointer', { type: 'pointer', x, y });
    } finally {
      restoreAll(this.#setAside);
      this.#fixtures.close();
      this.running.collections?.watch.close();
      reopen?.();
    }
    for (const { task: index, error } of failures) {
      const task = this.#tasks[index] as Task;
      failTask(task, error as Error);
      Object.assign(task.result?.errors?.at(-1) ?? {}, { stacks: error.stacks });
    }
  }

  #summarize(): TaskSummary[] {
    return this.#tasks.map((task, index) => {
      const parent = parentOf(task);
      return {
        name: task.name,
        parent: parent && this.#tasks.indexOf(parent),
        reach: this.#reaches.get(index),
        ...(task.type === 'test' && { outcome: outcomeOf(task), concurrent: task.concurrent === true }),
      };
    });
  }

  #whyNoReplay(): NotReplayed | undefined {
    if (this.runner.cancelRun) return declined('the run was cancelled');
    if (this.#isShared) return declined('later test files use the same page', 'leave `isolate` on for browser tests');
    if (hasRunningWorker()) return declined('a worker outlives the tests of its file');
    return hasExitListener() ? declined('a listener waits for the page to close') : undefined;
  }

  /**
   * A plain run would now drop the page, so nothing that it does from here on may be seen outside.
   * Returns what to do when the verdict is in.
   */
  async #closePage(): Promise<() => void> {
    const { runner } = this;
    if (runner.config.coverage?.enabled) {
      this.#coverageIsSent = true;
      await this.#own.onAfterRunFiles?.call(runner, [this.#file]);
    }
    const storage = copyStorage();
    this.#storage = storage;
    guard.refuses = true;
    // An error that nothing catches would otherwise fail the whole run.
    browserState().disposeExceptionTracker?.();
    const restores = [this.#filter.install(workerStateOf(this.api)), storage.stop];
    return () => {
      storage.undo();
      this.#filter.isOver = true;
      // What replays have left running stays shut in until the page goes.
      if (this.#replays) return;
      guard.refuses = false;
      restoreAll(restores);
    };
  }

  /** A component that throws as it unmounts would have failed a later test, if at all. */
  async #unmount(): Promise<void> {
    await unmountComponents().catch(() => undefined);
    this.#storage?.undo();
  }

  readonly #replay: Replay = async (request, runOnce) => {
    this.#replays ??= await this.#setRunAside();
    return this.#replays.replay(request, runOnce);
  };

  async #setRunAside(): Promise<Replays> {
    const { api, runner } = this;
    const [file, nodes, mocks] = [this.#file, this.#nodes, this.#mocks];
    const worker = workerStateOf(api);
    const realMs = this.#tasks.map(({ result }) => result?.duration ?? 0);
    // Replays match against snapshots of their own, which are never saved.
    this.#setAside.push(override(runner.snapshotClient, 'snapshotStateMap', new Map()));
    await runner.snapshotClient.setup(file.filepath ?? '', worker.config.snapshotOptions);
    this.#setAside.push(stopRecording(runner, worker), setRecordsAside(this.#tasks));
    mocks.rewind();
    mocks.replayBegins();
    const snapshots = new ReplaySnapshots(runner, file);
    const parts = { file, nodes, mocks, snapshots, turnstile: this.#turnstile, fixtures: this.#fixtures };
    const replays = new Replays({
      replayer: new VitestReplayer({ ...parts, teardownIsDone: true }, (task) => this.queue.push(task)),
      filter: this.#filter,
      testAt: (index) => ({ node: nodes.test(this.#tasks[index] as Task), realMs: realMs[index] ?? 0 }),
      afterRun: (index) => {
        noteStory(this.#tasks[index]?.context);
        return this.#unmount();
      },
    });
    // Before 4.1 Vitest does not hand a page its test functions, and then a test's own timeout is the only limit.
    if (api.getTestFn) this.#setAside.push(override(runner, 'runTask', (test) => replays.runBody(api.getTestFn(test))));
    return replays;
  }
}
