type Sources = Map<string, unknown>;

/** Whichever of these methods Jest calls first reveals the Map. */
const WATCHED = ['get', 'clear'] as const;

/**
 * Finds the Map in which Jest keeps the text of every module that a test file loads. Jest makes it with the test file
 * as its first entry, and newer versions empty it at `resetModules`.
 */
export class SourceCache {
  #sources: Sources | undefined;
  readonly #cleared = new Set<string>();
  readonly #restores: (() => void)[] = [];

  constructor(testPath: string) {
    const maps = Map.prototype;
    const { get } = maps;
    const consider = (map: Sources): void => {
      const text = get.call(map, testPath);
      // Jest's cache of real paths has the same keys, but there the value is the path again.
      if (typeof text === 'string' && text !== testPath && map.keys().next().value === testPath) this.#found(map);
    };
    for (const name of WATCHED) {
      const original = maps[name];
      function watched(this: Sources, key?: string): unknown {
        if (name === 'clear' || key === testPath) consider(this);
        return original.call(this, key);
      }
      Reflect.set(maps, name, watched);
      this.#restores.push(() => maps[name] === watched && Reflect.set(maps, name, original));
    }
  }

  stopLooking(): void {
    for (const restore of this.#restores.splice(0)) restore();
  }

  paths(): string[] | undefined {
    return this.#sources && [...new Set([...this.#cleared, ...this.#sources.keys()])];
  }

  #found(sources: Sources): void {
    this.stopLooking();
    this.#sources = sources;
    const cleared = this.#cleared;
    const noteAll = (): void => {
      for (const path of sources.keys()) cleared.add(path);
    };
    noteAll();
    sources.clear = () => {
      noteAll();
      Map.prototype.clear.call(sources);
    };
  }
}
