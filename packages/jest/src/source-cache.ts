/**
 * Finds the Map in which Jest keeps the text of every module that a test file loads. It outlasts `resetModules`.
 * Jest makes it between constructing the environment and setting it up, with the test file as its first entry.
 */
export class SourceCache {
  #sources: Map<string, unknown> | undefined;
  readonly stopLooking: () => void;

  constructor(testPath: string) {
    const maps = Map.prototype;
    const { set } = maps;
    const cache = this;
    function watchedSet(this: Map<string, unknown>, key: string, value: unknown): Map<string, unknown> {
      if (key === testPath && typeof value === 'string' && this.size === 0) {
        cache.#sources = this;
        cache.stopLooking();
      }
      return set.call(this, key, value);
    }
    Reflect.set(maps, 'set', watchedSet);
    this.stopLooking = () => {
      if (maps.set === watchedSet) maps.set = set;
    };
  }

  paths(): string[] | undefined {
    return this.#sources && [...this.#sources.keys()];
  }
}
