import { overrideBuiltIn } from './override.ts';
import type { VitestApi } from './shapes.ts';

interface Mock {
  _isMockFunction: true;
  mock: { calls: unknown[] } & Record<string, unknown>;
  mockClear(): unknown;
}

function isMock(value: unknown): value is Mock {
  return typeof value === 'function' && '_isMockFunction' in value;
}

/** Finds the sets in which Vitest 3 and 4 keep every mock for ever. Vitest 5 lets go of mocks, and has no such set. */
function findRegistries({ realm, vi }: VitestApi): Set<unknown>[] {
  const added: [Set<unknown>, unknown][] = [];
  const { add } = realm.Set.prototype;
  const restore = overrideBuiltIn(realm.Set.prototype, 'add', function (this: Set<unknown>, value: unknown) {
    if (typeof value === 'function') added.push([this, value]);
    return add.call(this, value);
  });
  try {
    vi.spyOn({ probe: () => undefined }, 'probe');
  } finally {
    restore();
  }
  for (const [registry, value] of added) registry.delete(value);
  return added.map(([registry]) => registry);
}

/** Keeps mocks and their recorded calls from piling up over replays, so that each run sees what the first saw. */
export class MockRecords {
  readonly #api: VitestApi;
  readonly #registries: Set<unknown>[];
  #beforeReplay: WeakSet<object> | undefined;
  #callsToKeep = new Map<Mock, number>();

  constructor(api: VitestApi) {
    this.#api = api;
    this.#registries = findRegistries(api);
  }

  /** If the tests have frozen `Set`, the mocks cannot be found, but that is not reported as a change in Vitest. */
  get areVisible(): boolean {
    return this.#registries.length > 0 || Object.isFrozen(this.#api.realm.Set.prototype);
  }

  /** Makes the calls recorded so far the state that `rewind` returns to, until the result is called. */
  keepCalls(): () => void {
    const outer = this.#callsToKeep;
    this.#callsToKeep = new Map();
    this.#eachMock((mock) => {
      if (mock.mock.calls.length > 0) this.#callsToKeep.set(mock, mock.mock.calls.length);
    });
    return () => {
      this.#callsToKeep = outer;
    };
  }

  rewind(): void {
    this.#eachMock(this.#rewindMock);
  }

  /** Vitest 5 clears mocks by itself only between tests, and has no way to keep the calls that hooks made. */
  rewindWithinTest(): void {
    if (this.#registries.length === 0) this.#api.vi.clearAllMocks();
    else this.rewind();
  }

  replayBegins(): void {
    this.#beforeReplay = new WeakSet(this.#registries.flatMap((registry) => [...registry] as object[]));
  }

  /** Drops the mocks that replays made. This is not done after each run, since a later hook may still restore a spy. */
  forgetNewMocks(teardownIsDone: boolean): void {
    if (this.#registries.length === 0 && teardownIsDone) this.#api.vi.clearAllMocks();
    for (const registry of this.#registries) {
      for (const entry of registry) if (!this.#beforeReplay?.has(entry as object)) registry.delete(entry);
    }
  }

  readonly #rewindMock = (mock: Mock): void => {
    const keep = this.#callsToKeep.get(mock) ?? 0;
    if (mock.mock.calls.length <= keep) return;
    if (keep === 0) mock.mockClear();
    for (const record of Object.values(mock.mock)) {
      if (Array.isArray(record) && record !== mock.mock.lastCall && record.length > keep) record.length = keep;
    }
  };

  #eachMock(visit: (mock: Mock) => void): void {
    for (const registry of this.#registries) registry.forEach((entry) => void (isMock(entry) && visit(entry)));
  }
}
