import type { Debugger, Session } from 'node:inspector';
import { originOf, scriptPath } from '@leaktight/known';
import type { RawFrame } from '@leaktight/model';
import { post, withDebugger } from '../debugger-domain.ts';
import { SourceMap } from './source-map.ts';

/** The cache holds at most this many characters of paths and source maps. */
const CACHE_LIMIT = 8_000_000;
const ENTRY_WEIGHT = 200;

/** Jest 29 puts this before a module's first line. Vitest and Jest 30 wrap modules without moving their columns. */
const JEST_WRAPPER = /^\(\{"Object\.<anonymous>":function\([^)]*\)\{/;

/** What is known about a script as V8 compiled it. */
export class Script {
  readonly weight: number;
  /** Columns to take off the first line. Undefined until a frame on that line needs it. */
  firstLineShift: number | undefined;
  #mapUrl: string | undefined;
  #map: SourceMap | undefined;

  constructor(
    readonly path: string,
    readonly id?: string,
    mapUrl?: string,
    readonly startColumn = 0,
  ) {
    this.#mapUrl = mapUrl;
    this.weight = ENTRY_WEIGHT + (mapUrl?.length ?? 0);
  }

  get map(): SourceMap | undefined {
    const url = this.#mapUrl;
    this.#mapUrl = undefined;
    try {
      if (url) this.#map = new SourceMap(url, this.path);
    } catch {
      // Packages often name a map that they do not ship. Their frames stay as they are.
    }
    return this.#map;
  }
}

/** By script id, and by path for frames that have no id. The oldest entry is the first. */
const cache = new Map<string, Script>();
let cachedWeight = 0;

const keyOf = (frame: RawFrame) => frame.scriptId ?? scriptPath(frame.url);

function evict(key: string): void {
  cachedWeight -= cache.get(key)?.weight ?? 0;
  cache.delete(key);
}

function remember(key: string, script: Script): void {
  evict(key);
  for (const oldest of cache.keys()) {
    if (cachedWeight + script.weight <= CACHE_LIMIT) break;
    evict(oldest);
  }
  cache.set(key, script);
  cachedWeight += script.weight;
}

function measureWrapper(session: Session, { id, startColumn }: Script): number {
  if (id === undefined) return 0;
  const { scriptSource } = post<Debugger.GetScriptSourceReturnType>(session, 'Debugger.getScriptSource', {
    scriptId: id,
  });
  const wrapper = JEST_WRAPPER.exec(scriptSource)?.[0];
  return wrapper ? wrapper.length + startColumn : 0;
}

/**
 * Makes one pass over V8's scripts. Finding all costs about as much as finding one, so it caches
 * the project's other scripts too.
 */
function scan(frames: RawFrame[]): Map<string, Script> {
  const wanted = new Set(frames.map(keyOf));
  const found = new Map<string, Script>();
  const onScript = ({ url, scriptId, sourceMapURL, startColumn }: Debugger.ScriptParsedEventDataType) => {
    const path = scriptPath(url);
    if (!wanted.has(scriptId) && !wanted.has(path) && originOf(url) !== 'project') return;
    const script = new Script(path, scriptId, sourceMapURL, startColumn);
    found.set(scriptId, script);
    // A file can be compiled many times in one worker, and the newest is the one that runs.
    if (Number(scriptId) > Number(found.get(path)?.id ?? 0)) found.set(path, script);
  };
  withDebugger((session) => {
    for (const frame of frames) {
      const path = scriptPath(frame.url);
      const script = found.get(keyOf(frame)) ?? found.get(path) ?? new Script(path);
      found.set(keyOf(frame), script);
      if (frame.line === 1) script.firstLineShift ??= measureWrapper(session, script);
    }
  }, onScript);
  for (const [key, script] of found) if (!wanted.has(key) && !cache.has(key)) remember(key, script);
  for (const key of wanted) remember(key, found.get(key) as Script);
  return found;
}

/** The script of each frame, in the same order. */
export function scriptsOf(frames: RawFrame[]): (Script | undefined)[] {
  const known = frames.map((frame) => {
    const script = cache.get(keyOf(frame));
    return frame.line === 1 && script?.firstLineShift === undefined ? undefined : script;
  });
  const unknown = frames.filter((_, index) => !known[index]);
  if (unknown.length === 0) return known;
  const found = scan(unknown);
  return frames.map((frame, index) => known[index] ?? found.get(keyOf(frame)));
}

export function forgetScripts(): void {
  cache.clear();
  cachedWeight = 0;
}
