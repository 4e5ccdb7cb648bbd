import type { NotReplayed, Observation, Subject } from '@leaktight/model';
import { checkOptions, currentOptions, type Options, setProjectRoot, setRunnerOptions } from '@leaktight/options';
import { ENCODED, type Probes } from '../protocol.ts';
import type { DevTools } from './devtools.ts';
import type { PageScripts } from './page-scripts.ts';

export type RemoteProbes = {
  [Name in keyof Probes]: (...args: Parameters<Probes[Name]>) => Promise<ReturnType<Probes[Name]>>;
};

/** The test file that a page is running. */
export interface PageFile {
  path: string;
  root: string;
  project: string;
  /** Those that were given to the plugin. */
  options: Partial<Options>[];
}

/** The options, the project's root and whose code is whose are global, and this process serves many pages at once. */
let entered: Visit | undefined;

/** One conversation with a page, about one test file or one block in it. */
export class Visit {
  /** What the page's functions said of each leak, by the function's number. */
  readonly #answers = new WeakMap<object, boolean[]>();
  #configured: Partial<Options>[] = [];
  #hasPredicates = false;

  constructor(
    readonly file: PageFile,
    readonly page: RemoteProbes,
    readonly scripts: PageScripts,
    /** Or why the page's heap cannot be read. */
    readonly devTools: () => Promise<DevTools | NotReplayed>,
  ) {}

  /** Makes this the current project, and returns its options. Call it after each `await`, before judging anything. */
  enter(): Options {
    if (entered !== this) {
      entered = this;
      setProjectRoot(this.file.root, this.file.path);
      setRunnerOptions([...this.file.options, ...this.#configured]);
    }
    return currentOptions();
  }

  /** Takes what the page's calls of `configure` gave. Throws `ConfigError`. */
  configure(encoded: string[]): void {
    this.#configured = encoded.map((text) => checkOptions(this.decode(text), 'configure()'));
    entered = undefined;
  }

  decode(text: string): unknown {
    return JSON.parse(text, (_, value) => {
      if (value?.[ENCODED.pattern]) return Reflect.construct(RegExp, value[ENCODED.pattern]);
      const number: number | undefined = value?.[ENCODED.predicate];
      if (number === undefined) return value;
      this.#hasPredicates = true;
      return (leak: Observation) => this.#answers.get(leak)?.[number] ?? false;
    });
  }

  /** Judging cannot wait for a page, so its functions are asked about every leak beforehand. */
  async askPredicates(calls: [Observation, Subject][]): Promise<void> {
    if (!this.#hasPredicates || calls.length === 0) return;
    const rows = await this.page.callPredicates(calls);
    for (const [at, [leak]] of calls.entries()) {
      this.#answers.set(
        leak,
        rows.map((row) => row[at] === true),
      );
    }
  }
}
