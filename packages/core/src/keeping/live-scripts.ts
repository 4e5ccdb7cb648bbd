import type { Debugger } from 'node:inspector';
import { scriptPath } from '@leaktight/known';
import { openDebugger, post } from '@leaktight/platform';
import { untracked } from '@leaktight/resources';
import { Syntax } from './code/syntax.ts';

type Place = Pick<Debugger.ScriptParsedEventDataType, 'url' | 'scriptId' | 'startLine' | 'startColumn'>;

/** Characters. Parsing takes about a second for this many. */
const LONGEST_PARSED = 4_000_000;

function parsed(source: string): Syntax | undefined {
  try {
    return source.length <= LONGEST_PARSED ? new Syntax(source) : undefined;
  } catch (error) {
    if (error instanceof SyntaxError || error instanceof RangeError) return undefined;
    throw error;
  }
}

export class LiveScript {
  #parsed: { syntax: Syntax | undefined } | undefined;

  constructor(
    readonly place: Place,
    readonly source: string,
  ) {}

  /** Nothing for a script that is too long to parse, or is no JavaScript. */
  get syntax(): Syntax | undefined {
    this.#parsed ??= { syntax: untracked(() => parsed(this.source)) };
    return this.#parsed.syntax;
  }
}

/** The scripts as V8 runs them, after the runner's transforms. The debugger is on from the first use until `close`. */
export class LiveScripts {
  readonly #newest = new Map<string, Place>();
  readonly #read = new Map<string, LiveScript>();
  #debugger: ReturnType<typeof openDebugger> | undefined;

  post<Result>(method: string, params: object): Result {
    return post(this.#open().session, method, params);
  }

  paths(): string[] {
    this.#open();
    return [...this.#newest.keys()];
  }

  at(url: string): LiveScript | undefined {
    const path = scriptPath(url);
    if (this.#read.has(path)) return this.#read.get(path);
    this.#open();
    const found = this.#newest.get(path);
    if (!found) return undefined;
    const { scriptId } = found;
    const { scriptSource } = this.post<Debugger.GetScriptSourceReturnType>('Debugger.getScriptSource', { scriptId });
    const script = new LiveScript(found, scriptSource);
    this.#read.set(path, script);
    return script;
  }

  /** Also lets go of the syntax trees, which would swell a snapshot. */
  close(): void {
    this.#debugger?.close();
    this.#debugger = undefined;
    this.#newest.clear();
    this.#read.clear();
  }

  #open(): ReturnType<typeof openDebugger> {
    this.#debugger ??= untracked(() =>
      openDebugger(({ url, scriptId, startLine, startColumn }) => {
        const path = scriptPath(url);
        // A file can be compiled many times in one worker, and the newest is the one that runs.
        if (url === '' || Number(scriptId) < Number(this.#newest.get(path)?.scriptId)) return;
        this.#newest.set(path, { url, scriptId, startLine, startColumn });
      }),
    );
    return this.#debugger;
  }
}
