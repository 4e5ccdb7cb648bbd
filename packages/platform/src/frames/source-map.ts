import { dirname, isAbsolute, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type * as TraceMapping from '@jridgewell/trace-mapping';
import { scriptPath } from '@leaktight/known';
import { fs } from '../originals.ts';
import { requireOwn } from '../real-disk.ts';

export interface Position {
  path: string;
  line: number;
  column: number;
}

let library: typeof TraceMapping | undefined;

function traceMapping(): typeof TraceMapping {
  library ??= requireOwn<typeof TraceMapping>('@jridgewell/trace-mapping');
  return library;
}

function decodeDataUrl(url: string): string {
  const comma = url.indexOf(',');
  const data = url.slice(comma + 1);
  return url.slice(0, comma).endsWith(';base64') ? Buffer.from(data, 'base64').toString() : decodeURIComponent(data);
}

export class SourceMap {
  readonly #map: TraceMapping.TraceMap;
  readonly #folder: string;

  /** Reads an inline map or a map file; never the network. Throws when it is missing or damaged. */
  constructor(mapUrl: string, script: string) {
    const file = mapUrl.startsWith('data:') ? undefined : new URL(mapUrl, pathToFileURL(script));
    const text = file ? fs.readFileSync(file, 'utf8') : decodeDataUrl(mapUrl);
    const json = JSON.parse(text, (key, value) => (key === 'sourcesContent' ? undefined : value));
    this.#map = new (traceMapping().AnyMap)(json);
    this.#folder = dirname(file ? scriptPath(file.href) : script);
  }

  /** Whether the script was compiled in memory from the file at its own path, so that its own lines are in no file. */
  compiles(script: string): boolean {
    return this.#map.resolvedSources.some((source) => this.#pathOf(scriptPath(source)) === script);
  }

  /** Lines and columns count from 1. Undefined on a line that the compiler wrote by itself, such as a helper's. */
  original(line: number, column: number): Position | undefined {
    // TypeScript maps nothing on a line `return __awaiter(…`. Use the line before it, which is the
    // head of the original function.
    const isBetweenOwnLines = (): boolean => line > 1 && this.#onLine(line + 1, 1) !== undefined;
    return this.#onLine(line, column) ?? (isBetweenOwnLines() ? this.#onLine(line - 1, 1) : undefined);
  }

  #onLine(line: number, column: number): Position | undefined {
    const { originalPositionFor, LEAST_UPPER_BOUND } = traceMapping();
    const needle = { line, column: column - 1 };
    let found = originalPositionFor(this.#map, needle);
    if (found.source === null) found = originalPositionFor(this.#map, { ...needle, bias: LEAST_UPPER_BOUND });
    if (found.source === null) return undefined;
    const source = scriptPath(found.source);
    // A bundler's own scheme, such as webpack://, names no file.
    if (!isAbsolute(source) && /^[a-z][\w+.-]+:/i.test(source)) return undefined;
    return { path: this.#pathOf(source), line: found.line, column: found.column + 1 };
  }

  /** A source is a URL by the standard, and esbuild encodes it as one. Most tools write the path as it is. */
  #pathOf(source: string): string {
    const literal = resolve(this.#folder, source);
    if (!source.includes('%') || fs.existsSync(literal)) return literal;
    try {
      return resolve(this.#folder, decodeURIComponent(source));
    } catch {
      return literal;
    }
  }
}
