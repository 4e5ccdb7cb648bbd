import { existsSync, readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { AnyMap, LEAST_UPPER_BOUND, originalPositionFor, type TraceMap } from '@jridgewell/trace-mapping';
import { Syntax } from '@leaktight/core/for-pages';
import { scriptPath } from '@leaktight/known';
import type { RawFrame } from '@leaktight/model';

/** As much of a module in Vite's graph as is read here. */
export interface ServedModule {
  file: string | null;
  transformResult: { code: string; map?: object | null } | null;
}

/** The Vite server of a browser project. */
export interface ModuleServer {
  /** What every URL's path starts with. It ends with a slash. */
  base: string;
  graph: { getModuleByUrl(url: string): Promise<ServedModule | undefined> };
}

/** `url`, `line` and `column` are those of the source file. `offset` is in the code as the page ran it. */
export interface SourceFrame extends RawFrame {
  offset: number;
  isOriginal: true;
}

/** Characters. Parsing takes about a second for this many. */
const LONGEST_PARSED = 4_000_000;
/** Vitest serves its own code from these folders, and not through Vite. */
const RUNNERS_OWN = /^\/(__vitest\w*|@vite)\//;
const RUNNER_PATH = '/node_modules/@vitest/browser/dist/client.js';

/** One module as the page ran it. A prebundled one holds several packages, which only its source map tells apart. */
class ServedScript {
  readonly #lineStarts: number[];
  readonly #map: TraceMap | undefined;
  #parsed: { syntax: Syntax | undefined } | undefined;

  constructor(
    readonly file: string,
    readonly code: string,
    map: object | null | undefined,
  ) {
    this.#lineStarts = [0, ...Array.from(code.matchAll(/\n/g), ({ index }) => index + 1)];
    this.#map = readMap(file, map);
  }

  /** Nothing for a script that is too long to parse, or that the parser does not understand. */
  get syntax(): Syntax | undefined {
    try {
      this.#parsed ??= { syntax: this.code.length <= LONGEST_PARSED ? new Syntax(this.code) : undefined };
    } catch {
      this.#parsed = { syntax: undefined };
    }
    return this.#parsed.syntax;
  }

  /** The source files that it was made from. */
  get files(): string[] {
    const sources = this.#map?.resolvedSources.map((source) => this.#pathOf(source)) ?? [];
    return sources.length > 0 ? sources : [this.file];
  }

  frameAt(offset: number): SourceFrame {
    const index = this.#lineStarts.findLastIndex((start) => start <= offset);
    return this.source({
      functionName: '',
      url: this.file,
      line: index + 1,
      column: offset - (this.#lineStarts[index] ?? 0) + 1,
    });
  }

  source(frame: RawFrame): SourceFrame {
    const offset = (this.#lineStarts[frame.line - 1] ?? 0) + frame.column - 1;
    return { functionName: frame.functionName, ...this.#position(frame), offset, isOriginal: true };
  }

  #position({ line, column }: RawFrame): Pick<RawFrame, 'url' | 'line' | 'column'> {
    const map = this.#map;
    const needle = { line: Math.max(1, line), column: Math.max(0, column - 1) };
    let found = map && originalPositionFor(map, needle);
    if (map && found?.source === null) found = originalPositionFor(map, { ...needle, bias: LEAST_UPPER_BOUND });
    if (!found || found.source === null) return { url: this.file, line, column };
    return { url: this.#pathOf(found.source), line: found.line, column: found.column + 1 };
  }

  #pathOf(source: string): string {
    return resolve(dirname(this.file), scriptPath(source));
  }
}

/** Vite keeps the map of a prebundled module beside it, and not in the graph. */
function readMap(file: string, map: object | null | undefined): TraceMap | undefined {
  try {
    if (Object(map).mappings) return new AnyMap(map as TraceMap);
    return existsSync(`${file}.map`) ? new AnyMap(readFileSync(`${file}.map`, 'utf8')) : undefined;
  } catch {
    // Frames that cannot be mapped stay as they are.
    return undefined;
  }
}

/** Vite makes a new result when a file changes. */
const served = new WeakMap<object, ServedScript>();

/** Turns a page's frames into frames of source files, which is what the rest of the checker works with. */
export class PageScripts {
  readonly #byUrl = new Map<string, ServedScript | undefined>();
  readonly #bySource = new Map<string, ServedScript>();

  constructor(private readonly server: ModuleServer) {}

  /** Must have been given a frame's URL before the other methods are. */
  async load(urls: Iterable<string>): Promise<void> {
    for (const url of new Set(urls)) if (!this.#byUrl.has(url)) this.#byUrl.set(url, await this.#find(url));
  }

  /** A frame of a script that Vite did not serve is left out. */
  sources(frames: RawFrame[]): SourceFrame[] {
    return frames.flatMap((frame) => {
      if (RUNNERS_OWN.test(this.#pathOf(frame.url))) return { ...frame, url: RUNNER_PATH, offset: 0, isOriginal: true };
      const script = this.#byUrl.get(frame.url);
      if (!script) return [];
      const source = script.source(frame);
      this.#bySource.set(source.url, script);
      return source;
    });
  }

  /** The source files of a script. One that Vite did not serve has none. */
  filesOf(url: string): string[] {
    const script = this.#byUrl.get(url);
    for (const file of script?.files ?? [])
      if (!this.#bySource.has(file)) this.#bySource.set(file, script as ServedScript);
    return script?.files ?? [];
  }

  frameAt(sourcePath: string, offset: number): SourceFrame | undefined {
    return this.#bySource.get(sourcePath)?.frameAt(offset);
  }

  readonly syntaxOf = (sourcePath: string): Syntax | undefined => this.#bySource.get(sourcePath)?.syntax;

  async #find(url: string): Promise<ServedScript | undefined> {
    const path = this.#pathOf(url);
    if (!url.startsWith('http') || RUNNERS_OWN.test(path)) return undefined;
    const module = await this.server.graph.getModuleByUrl(decodeURI(path)).catch(() => undefined);
    const result = module?.transformResult;
    if (!module?.file || !result) return undefined;
    if (!served.has(result)) served.set(result, new ServedScript(module.file, result.code, result.map));
    return served.get(result);
  }

  #pathOf(url: string): string {
    const { base } = this.server;
    const path = url.replace(/^https?:\/\/[^/]*/, '');
    return path.startsWith(base) ? path.slice(base.length - 1) : path;
  }
}
