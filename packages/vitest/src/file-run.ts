import { type FileCheck, sayRunnerChanged } from '@leaktight/core';
import { changesIn } from './private-api/changes.ts';
import { firstPartOf, suspendCoverage } from './private-api/coverage.ts';
import { failTask } from './private-api/fail-task.ts';
import { createGate, gateKindOf, interceptGroups, Turnstile } from './private-api/gates.ts';
import { HeldUpdates } from './private-api/held-updates.ts';
import { wrapHookSteps } from './private-api/hook-steps.ts';
import { MockRecords } from './private-api/mock-records.ts';
import { override, type Restore, restoreAll } from './private-api/override.ts';
import { repeatBody } from './private-api/repeat-body.ts';
import { ReplaySnapshots } from './private-api/replay-snapshots.ts';
import { ScopedFixtures } from './private-api/scoped-fixtures.ts';
import {
  descendantsOf,
  parentOf,
  type Runner,
  type Task,
  type VitestApi,
  workerStateOf,
} from './private-api/shapes.ts';
import { silence } from './private-api/silence.ts';
import { setRecordsAside } from './private-api/task-records.ts';
import { withoutCheckerTime } from './private-api/test-timeout.ts';
import { wrapWholeTests } from './private-api/whole-tests.ts';
import { RealRun } from './real-run.ts';
import { type Enqueue, VitestReplayer } from './replayer.ts';
import { TaskNodes } from './task-nodes.ts';

/** Follows one collected file through its real run, its replays and its verdict. */
export class FileRun {
  readonly updates: HeldUpdates;
  readonly #file: Task;
  readonly #nodes = new TaskNodes();
  readonly #turnstile = new Turnstile();
  readonly #fixtures: ScopedFixtures;
  readonly #real: RealRun;
  readonly #mocks: MockRecords;
  readonly #hooks: Restore[] = [];
  /** The runner's original hooks, from before they were overridden. */
  readonly #own: Runner;
  /** What to do when Vitest stops at a gate that the checker is not waiting for. */
  readonly #atGate = new Map<Task, () => Promise<void>>();
  /** Set while the file is being replayed. */
  #replayer: VitestReplayer | undefined;
  #coverageIsSent = false;
  #hasConcluded = false;

  constructor(
    private readonly api: VitestApi,
    private readonly runner: Runner,
    private readonly check: FileCheck,
    files: Task[],
  ) {
    const file = files[0] as Task;
    this.#file = file;
    this.#own = Object.assign(Object.create(Object.getPrototypeOf(runner)), runner);
    this.updates = new HeldUpdates(file);
    this.#fixtures = new ScopedFixtures(api, runner, file);
    this.#real = new RealRun(check, this.#nodes, this.#fixtures);
    this.#mocks = new MockRecords(api);
    this.#mocks.keepCalls();
    const seen = { seesFixtures: this.#fixtures.areVisible, seesMocks: this.#mocks.areVisible };
    for (const change of changesIn({ version: api.version, runner, worker: workerStateOf(api), ...seen })) {
      sayRunnerChanged('Vitest', ...change);
    }
    this.#hookRunner();
    this.#pauseAt((task) => files.push(task), this.#conclude);
    if (check.replaysBeforeTeardown) this.#pauseBeforeTeardown(innermostHoldingAll(file));
  }

  get hasWorkerFixture(): boolean {
    return this.#fixtures.hasWorkerFixture;
  }

  #hookRunner(): void {
    const { runner, api } = this;
    const own = this.#own;
    const real = this.#real;
    const controllers = api.realm.AbortController.prototype;
    const hooks: Partial<Runner> = {
      onBeforeRunSuite: async (suite) => {
        if (gateKindOf(suite.id)) return this.#gateReached(suite);
        await own.onBeforeRunSuite?.call(runner, suite);
        if (!this.#replaying) await real.suiteStarts(suite);
      },
      onAfterRunSuite: async (suite) => {
        if (!this.#replaying) await real.suiteEnded(suite);
        // Skip this hook for a replayed file, since it would write the snapshot files.
        if (!this.#replaying || suite !== this.#file) await own.onAfterRunSuite?.call(runner, suite);
      },
      onBeforeRunTask: async (test) => {
        await own.onBeforeRunTask?.call(runner, test);
        if (!this.#replaying) await real.testStarts(test);
      },
      onBeforeTryTask: async (test, attempt) => {
        if (attempt.retry > 0) await real.testRetries(test);
        await own.onBeforeTryTask?.call(runner, test, attempt);
      },
      runTask: (test) => {
        const body = own.runTask?.bind(runner, test) ?? api.getTestFn(test);
        if (this.#replaying) return this.#replayBody(test, body);
        const timed = () => withoutCheckerTime(test, body, controllers);
        return test.concurrent ? this.check.runAs(this.#nodes.test(test), timed) : timed();
      },
      onAfterRunTask: async (test) => {
        // Vitest wraps this hook on the instance to count failures towards `bail`.
        if (this.#replaying) return Object.getPrototypeOf(runner).onAfterRunTask?.call(runner, test);
        await real.testEnded(test);
        await own.onAfterRunTask?.call(runner, test);
      },
      onAfterRunFiles: async (files) => {
        this.#sayIfPassedBy();
        restoreAll(this.#hooks);
        files.length = 1;
        if (!this.#coverageIsSent) await runner.onAfterRunFiles?.(files);
      },
    };
    const concurrent = descendantsOf(this.#file).filter((task) => task.type === 'test' && task.concurrent);
    if (concurrent.length > 0) {
      this.#hooks.push(
        wrapWholeTests(runner, concurrent, (test, run) =>
          this.#replaying ? run() : this.check.runAs(this.#nodes.test(test), run),
        ),
      );
    }
    for (const name of Object.keys(hooks) as (keyof Runner)[]) this.#hooks.push(override(runner, name, hooks[name]));
  }

  /** A hook that Vitest no longer calls would otherwise look like a file without leaks. */
  #sayIfPassedBy(): void {
    const hasPassedTest = descendantsOf(this.#file).some(
      ({ type, result }) => type === 'test' && result?.state === 'pass',
    );
    if (!hasPassedTest || this.runner.cancelRun || (this.#hasConcluded && this.#real.hasSeenTestEnd)) return;
    const missing = this.#hasConcluded ? 'the hooks around each test' : 'a way to pause at the end of a file';
    sayRunnerChanged('Vitest', missing, 'its tests are not checked');
    this.check.abandon();
  }

  get #replaying(): boolean {
    return this.#replayer !== undefined;
  }

  #replayBody(test: Task, body: () => unknown): Promise<unknown> {
    // The cost of an allocation sample grows with the depth of its stack, so a replay starts on an
    // empty one.
    const once = () => this.check.withinDeadline(this.#nodes.test(test), () => Promise.resolve().then(body));
    const repeats = this.#replayer?.repeats;
    return repeats ? repeatBody(this.api.realm, test, once, repeats, this.#mocks) : once();
  }

  #pauseAt(enqueue: Enqueue, work: (enqueue: Enqueue) => Promise<void>): void {
    const gate = createGate('pause', this.#file);
    this.#atGate.set(gate, () => work(enqueue));
    enqueue(gate);
  }

  #pauseBeforeTeardown(suite: Task): void {
    const replay = async (enqueue: Enqueue): Promise<void> => {
      await this.#replay(enqueue, suite);
      enqueue(createGate('resume', this.#file));
    };
    this.#hooks.push(interceptGroups(suite, (groups) => this.#pauseAt((task) => groups.push([task]), replay)));
  }

  #gateReached(gate: Task): Promise<void> | undefined {
    if (gateKindOf(gate.id) !== 'pause') return undefined;
    const paused = this.#turnstile.arrive();
    this.#atGate
      .get(gate)?.()
      .catch((error) => this.check.checkerFailed('running Vitest again', error))
      .finally(() => this.#turnstile.letGo());
    return paused;
  }

  readonly #conclude = async (enqueue: Enqueue): Promise<void> => {
    this.#hasConcluded = true;
    try {
      if (!this.check.replaysBeforeTeardown) await this.#replay(enqueue);
    } finally {
      this.#fixtures.close();
      for (const { target, error } of await this.check.finish()) failTask(this.#nodes.taskOf(target), error);
      enqueue(createGate('release', this.#file));
    }
  };

  async #replay(enqueue: Enqueue, openSuite?: Task): Promise<void> {
    const mocks = this.#mocks;
    if (this.runner.cancelRun) this.check.cannotReplay('the run was cancelled');
    if (!this.check.hasTestsToReplay) return;
    const restores: Restore[] = [];
    try {
      await this.#setRunAside(restores, openSuite);
      if (openSuite) mocks.keepCalls();
      mocks.rewind();
      mocks.replayBegins();
      const parts = { file: this.#file, nodes: this.#nodes, turnstile: this.#turnstile, fixtures: this.#fixtures };
      const replayer = new VitestReplayer(
        {
          ...parts,
          snapshots: new ReplaySnapshots(this.runner, this.#file),
          mocks,
          teardownIsDone: !openSuite,
        },
        enqueue,
      );
      restores.push(
        wrapHookSteps(this.runner, (run) =>
          replayer.running ? this.check.withinDeadline(replayer.running, run) : run(),
        ),
      );
      this.#replayer = replayer;
      await this.check.replay(replayer, openSuite && this.#nodes.suite(openSuite));
    } finally {
      this.#replayer = undefined;
      restoreAll(restores);
    }
  }

  async #setRunAside(restores: Restore[], openSuite: Task | undefined): Promise<void> {
    const { api, runner } = this;
    const file = this.#file;
    const worker = workerStateOf(api);
    // Replays match against snapshots of their own, which are never saved.
    restores.push(override(runner.snapshotClient, 'snapshotStateMap', new Map()));
    restores.push(override(worker, 'current', worker.current));
    const sendCoverage = (): unknown => {
      this.#coverageIsSent = !openSuite;
      return this.#own.onAfterRunFiles?.call(runner, [openSuite ? firstPartOf(file) : file]);
    };
    restores.push(await suspendCoverage(api, runner, sendCoverage, Boolean(openSuite) || !runner.config.isolate));
    await runner.snapshotClient.setup(file.filepath ?? '', worker.config.snapshotOptions);
    restores.push(silence(runner, worker));
    restores.push(setRecordsAside(descendantsOf(file).filter((task) => !encloses(task, openSuite))));
  }
}

function innermostHoldingAll(suite: Task): Task {
  const [only, ...others] = suite.tasks ?? [];
  return only?.type === 'suite' && others.length === 0 ? innermostHoldingAll(only) : suite;
}

function encloses(outer: Task, inner: Task | undefined): boolean {
  return inner !== undefined && (inner === outer || encloses(outer, parentOf(inner)));
}
