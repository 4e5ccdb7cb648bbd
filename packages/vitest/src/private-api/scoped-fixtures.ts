import { override, overrideBuiltIn, type Restore, restoreAll } from './override.ts';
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
  return typeof registry?.getFileContexts === 'function' && typeof registry.getWorkerContexts === 'function'
    ? registry
    : undefined;
}

/** The values of `test.extend` fixtures that are scoped to a file or a worker. */
export class ScopedFixtures {
  readonly #file: Task;
  readonly #registry: FixtureRegistry | undefined;
  readonly #restores: Restore[] = [];
  #fileValues: FixtureValues | undefined;
  #workerValues: FixtureValues | undefined;
  /** Before 4.1, each test's own copies of its fixtures' values, by its context. */
  #copies: Map<unknown, Map<unknown, unknown>> | undefined;
  #stopLooking: Restore | undefined;
  readonly #realm: typeof globalThis;
  #workerFixturesSeen: number;

  constructor(api: VitestApi, runner: Runner, file: Task) {
    this.#file = file;
    this.#realm = api.realm;
    this.#registry = findRegistry(api);
    if (!this.#registry) this.#watchOlderVitest(api, runner);
    this.#workerFixturesSeen = this.#countWorkerFixtures();
  }

  get areVisible(): boolean {
    return this.#registry !== undefined || this.#workerValues !== undefined;
  }

  get hasWorkerFixture(): boolean {
    return this.#countWorkerFixtures() > 0;
  }

  /** Whether a worker fixture was set up since the last call. What it opens is closed only when the worker ends. */
  takeNewWorkerFixture(): boolean {
    const before = this.#workerFixturesSeen;
    this.#workerFixturesSeen = this.#countWorkerFixtures();
    return this.#workerFixturesSeen > before;
  }

  /** Vitest keeps a file fixture's value after tearing it down. Without it, the next use sets it up again. */
  forgetFileFixtures(): void {
    if (Object.keys(this.#fileValues ?? {}).length > 0) this.#forgetCopies();
    for (const values of this.#registry?.getFileContexts(this.#file) ?? [this.#fileValues ?? {}]) {
      for (const name of Object.keys(values)) delete values[name];
    }
  }

  close(): void {
    this.#stopLooking?.();
    restoreAll(this.#restores);
  }

  /**
   * Clears the copies. They are in a private Map, which is found by watching for Vitest's next
   * look-up of a test's context.
   */
  #forgetCopies(): void {
    const contexts = new Set<unknown>(descendantsOf(this.#file).flatMap((task) => task.context ?? []));
    const forget = (): void => {
      for (const context of contexts) this.#copies?.get(context)?.clear();
    };
    if (this.#copies || this.#stopLooking) return void forget();
    const { Map: RealmMap } = this.#realm;
    const { get } = RealmMap.prototype;
    const found = (copies: Map<unknown, Map<unknown, unknown>>): void => {
      this.#stopLooking?.();
      this.#stopLooking = undefined;
      this.#copies = copies;
      forget();
    };
    this.#stopLooking = overrideBuiltIn(RealmMap.prototype, 'get', function (this: Map<unknown, never>, key: unknown) {
      const value = get.call(this, key);
      if (value instanceof RealmMap && contexts.has(key)) found(this);
      return value;
    });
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
      }
    };
    function watchedGet(this: WeakMap<WeakKey, unknown>, key: WeakKey): unknown {
      const value = get.call(this, key);
      onRead(key, value);
      return value;
    }
    const onFixtureUse = (): FixtureValues => {
      if (realm.WeakMap.prototype.get === get)
        this.#restores.push(overrideBuiltIn(realm.WeakMap.prototype, 'get', watchedGet));
      return workerValues;
    };
    this.#restores.push(override(runner, 'getWorkerContext', onFixtureUse));
  }
}
