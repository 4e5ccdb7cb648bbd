/** The parts of Vitest 3.2 to 5 that the adapter relies on. Vitest promises few of them. */

export interface TaskError {
  name?: string;
  message?: string;
  stack?: string;
}

export interface TaskResult {
  state: string;
  duration?: number;
  errors?: TaskError[];
  attempts?: { state: string; errors?: TaskError[] }[];
}

export interface Task {
  id: string;
  type: 'test' | 'suite';
  name: string;
  mode: string;
  meta: object;
  file: Task;
  filepath?: string;
  suite?: Task;
  tasks?: Task[];
  result?: TaskResult;
  concurrent?: boolean;
  fails?: boolean;
  timeout?: number;
  retry?: unknown;
  repeats?: number;
  annotations?: unknown[];
  artifacts?: unknown[];
  context?: TestContext;
  onFinished?: ((context: unknown) => unknown)[];
}

export interface TestContext {
  signal?: AbortSignal;
  /** True once the test has used its own `expect`. */
  _local?: boolean;
  expect: { getState(): { assertionCalls?: number }; setState(state: object): void };
}

export type ResultPack = [id: string, result: TaskResult | undefined, meta: object];
export type EventPack = [id: string, event: string, data: unknown];

export interface Runner {
  config: { root: string; name?: string; isolate?: boolean; coverage?: { enabled?: boolean; provider?: string } };
  cancelRun?: boolean;
  snapshotClient: { snapshotStateMap: Map<string, unknown>; setup(file: string, options: unknown): Promise<void> };
  importFile(file: string, source: string): unknown;
  getWorkerContext?(): Record<string, unknown>;
  /** From 4.0 on, wraps each step of the run. */
  trace?(name: string, ...rest: unknown[]): unknown;
  runTask?(test: Task): unknown;
  onBeforeRunFiles?(files: Task[]): unknown;
  onAfterRunFiles?(files: Task[]): unknown;
  onBeforeRunSuite?(suite: Task): unknown;
  onAfterRunSuite?(suite: Task): unknown;
  onBeforeRunTask?(test: Task): unknown;
  onBeforeTryTask?(test: Task, attempt: { retry: number; repeats: number }): unknown;
  onAfterRunTask?(test: Task): unknown;
  onTaskUpdate(packs: ResultPack[], events: EventPack[]): Promise<void>;
  onTestAnnotate?(test: Task, annotation: unknown): Promise<unknown>;
  onTestArtifactRecord?(test: Task, artifact: unknown): Promise<unknown>;
}

/** Vitest 3 has `code` in place of `meta`. */
export interface CompiledModule {
  meta?: { code?: string };
  code?: string;
}

export interface WorkerState {
  filepath?: string;
  current?: Task;
  ctx?: { environment?: { name?: string } };
  config: Runner['config'] & {
    runner?: string;
    setupFiles?: string[];
    snapshotOptions: unknown;
    sequence?: object;
    pool?: string;
    poolOptions?: Record<string, { isolate?: boolean } | undefined>;
  };
  /** By module id. Vitest 3 has `moduleCache` in place of `evaluatedModules`. */
  evaluatedModules?: { idToModuleMap: Map<string, CompiledModule> };
  moduleCache?: Map<string, CompiledModule>;
  providedContext?: unknown;
  moduleExecutionInfo?: Map<string, unknown>;
  rpc: object;
}

export interface MockTools {
  spyOn(target: object, method: string): () => unknown;
  clearAllMocks(): unknown;
}

/** What the setup file imports from the copy of Vitest that runs it. */
export interface VitestApi {
  realm: typeof globalThis;
  version?: string | undefined;
  runnerClass: { prototype: Runner };
  getTestFn(test: Task): () => unknown;
  test: object;
  vi: MockTools;
  beforeAll(hook: () => void): void;
}

export function workerStateOf(api: VitestApi): WorkerState {
  return (api.realm as unknown as { __vitest_worker__: WorkerState }).__vitest_worker__;
}

export function parentOf(task: Task): Task | undefined {
  return task.file === task ? undefined : (task.suite ?? task.file);
}

export function descendantsOf(task: Task): Task[] {
  return [task, ...(task.tasks ?? []).flatMap(descendantsOf)];
}

/** Names the first thing that is not as expected. */
export function missingFromApi(api: VitestApi): string | undefined {
  if (typeof api.runnerClass?.prototype?.importFile !== 'function') return 'its runner class';
  if (typeof api.getTestFn !== 'function') return 'its test functions';
  return workerStateOf(api)?.config ? undefined : 'its worker state';
}

export function missingFromRunner(runner: Runner): string | undefined {
  if (typeof runner.onTaskUpdate !== 'function') return "its runner's onTaskUpdate";
  return runner.snapshotClient?.snapshotStateMap ? undefined : "its runner's snapshot state";
}
