import { override, type Restore, restoreAll } from './override.ts';
import { descendantsOf, type Runner, type Task, type VitestApi } from './shapes.ts';

type FixtureValues = Record<string, unknown>;

interface FixtureRegistry {
  getFileContexts(file: Task): FixtureValues[];
  getWorkerContexts(): FixtureValues[];
}

/** Vitest 4.1 and later. */
function findRegistry({ test }: VitestApi): FixtureRegistry | undefined {
  const key = Object.getOwnPropertySymbols(test).find((symbol) => symbol.description === 'kChainableContext');
  const registry = key && Reflect.get(test, key)?.getFixtures?.()?.constructor;
  return typeof registry?.getFileContexts === 'function' ? registry : undefined;
}

/** The values of `test.extend` fixtures that are scoped to a file or a worker. */
export class ScopedFixtures {
  readonly #file: Task;
  readonly #registry: FixtureRegistry | undefined;
  readonly #restores: Restore[] = [];
  #fileValues: FixtureValues | undefined;
  #workerValues: FixtureValues | undefined;
  #staleContexts = new Set<unknown>();
  #workerFixturesSeen: number;

  constructor(api: VitestApi, runner: Runner, file: Task) {
    this.#file = file;
    this.#registry = findRegistry(api);
    if (!this.#registry) this.#watchOlderVitest(api, runner);
    this.#workerFixturesSeen = this.#countWorkerFixtures();
  }

  /** Whether a worker fixture was set up since the last call. What it opens is closed only when the worker ends. */
  takeNewWorkerFixture(): boolean {
    const before = this.#workerFixturesSeen;
    this.#workerFixturesSeen = this.#countWorkerFixtures();
    return this.#workerFixturesSeen > before;
  }

  /** Vitest keeps a file fixture's value after tearing it down. Without it, the next use sets it up again. */
  forgetFileFixtures(): void {
    for (const values of this.#registry?.getFileContexts(this.#file) ?? [this.#fileValues ?? {}]) {
      for (const name of Object.keys(values)) delete values[name];
    }
    if (this.#fileValues) this.#staleContexts = new Set(descendantsOf(this.#file).map((task) => task.context));
  }

  close(): void {
    restoreAll(this.#restores);
  }

  #countWorkerFixtures(): number {
    const contexts = this.#registry?.getWorkerContexts() ?? [this.#workerValues ?? {}];
    return contexts.reduce((count, values) => count + Object.keys(values).length, 0);
  }

  /** Before 4.1 the values sit in private WeakMaps, so reads of WeakMaps are watched once a fixture is in use. */
  #watchOlderVitest({ realm }: VitestApi, runner: Runner): void {
    const workerValues = runner.getWorkerContext?.();
    if (!workerValues) return;
    this.#workerValues = workerValues;
    const { get } = realm.WeakMap.prototype;
    const onRead = (key: unknown, value: unknown): void => {
      if (key === this.#file && value && Object.getPrototypeOf(value) === null) {
        this.#fileValues = value as FixtureValues;
      } else if (value instanceof realm.Map && this.#staleContexts.delete(key)) {
        value.clear();
      }
    };
    function watchedGet(this: WeakMap<WeakKey, unknown>, key: WeakKey): unknown {
      const value = get.call(this, key);
      onRead(key, value);
      return value;
    }
    const onFixtureUse = (): FixtureValues => {
      if (realm.WeakMap.prototype.get === get)
        this.#restores.push(override(realm.WeakMap.prototype, 'get', watchedGet));
      return workerValues;
    };
    this.#restores.push(override(runner, 'getWorkerContext', onFixtureUse));
  }
}
