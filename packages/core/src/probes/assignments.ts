import { whoseCode } from '@leaktight/known';
import { Variable } from '@leaktight/watch';
import { harmlessText } from '../keeping/code/gauges.ts';
import { type Store, storesTo } from '../keeping/code/holder-uses.ts';
import type { KeepingFrame } from '../keeping/keeping-stack.ts';
import type { LiveScripts } from '../keeping/live-scripts.ts';
import { type Debuggee, type Logpoint, setLogpoints } from '../keeping/logpoints.ts';
import { noteTimers, type Watch, type WatchedHolder } from './watch.ts';

/** A script that may have the statement, and the name by which it would know the holder. */
export interface StoreQuery {
  url: string;
  name: string;
}

/** A statement that may add to a holder, and an expression for the holder that is valid there. */
export interface StorePoint extends StoreQuery {
  offset: number;
  expression: string;
  /** Missing where the script has not been parsed. */
  store?: Store;
}

/** Each costs a compilation whenever it is reached. */
const MOST_POINTS = 60;
/** A statement that fills more holders than this is making them. */
const MOST_HOLDERS = { inReplays: 64, inRealRun: 3 };
/** In a real run, a statement that is reached this often is in a loop. Its holder's size is still read. */
const MOST_HITS_IN_REAL_RUN = 200;

/** `a.b[key] = `, also with `??=` and `||=`. The groups are `a.b` and `b`. */
const KEYED_ASSIGNMENT =
  /(?<![\w$.#\]])((?:[\w$#]+\.)*([\w$#]+))\[(?:[^[\]\n]|\[[^[\]\n]*\])+\]\s*(?:\?\?|\|\|)?=(?![=>])/g;
/** `b = {}` and `b: Object.create(null)`, and how a compiler writes such a class field. */
const EMPTY_DICTIONARY = /(?<![\w$#])([\w$#]+)["']?\s*[=:,]\s*(?:\/\*[^*]*\*\/\s*)?(?:\{\s*\}|Object\.create\(null\))/g;

export function storePointsFor(scripts: LiveScripts, queries: StoreQuery[]): StorePoint[] {
  const distinct = new Map(queries.map((query) => [`${scripts.at(query.url)?.place.url} ${query.name}`, query]));
  const points = [...distinct.values()].flatMap(({ url, name }) => {
    const script = scripts.at(url);
    const syntax = script?.source.includes(name) ? script.syntax : undefined;
    return (syntax ? storesTo({ syntax, name, scope: syntax.root }) : []).flatMap((store) => {
      const expression = syntax && harmlessText(syntax, store.target);
      return expression ? { url, name, store, expression, offset: syntax.stopBefore(store.node) } : [];
    });
  });
  return points.slice(0, MOST_POINTS);
}

function keyedAssignmentsIn(url: string, source: string): StorePoint[] {
  return Array.from(source.matchAll(KEYED_ASSIGNMENT), ({ 1: expression = '', 2: name = '', index: offset }) => ({
    url,
    name,
    expression,
    offset,
  }));
}

/** Where the project assigns into a plain object that starts empty. Patterns find these, since parsing it all is slow. */
export function dictionaryPointsIn(scripts: LiveScripts): StorePoint[] {
  const sources = scripts
    .paths()
    .filter((path) => whoseCode(path).whose === 'project')
    .map((path) => ({ path, source: scripts.at(path)?.source ?? '' }));
  const points = sources.flatMap(({ path, source }) => keyedAssignmentsIn(path, source));
  if (points.length === 0) return [];
  const names = new Set(
    sources.flatMap(({ source }) => Array.from(source.matchAll(EMPTY_DICTIONARY), ([, name]) => name)),
  );
  return points.filter(({ name }) => names.has(name));
}

/** The scripts that assign into something of this name. A statement that allocates nothing is in no sample. */
export function scriptsAssigningInto(scripts: LiveScripts, name: string): string[] {
  return scripts.paths().filter((path) => {
    const { whose, library } = whoseCode(path);
    const source =
      whose === 'project' || (whose === 'dependency' && !library?.keepsForItself) ? scripts.at(path)?.source : '';
    return source?.includes(`${name}[`) && keyedAssignmentsIn(path, source).some((point) => point.name === name);
  });
}

const pointsByHolder = new WeakMap<WatchedHolder, StorePoint>();

/** The statement by which a logpoint first saw the holder filled. Nothing for one that a wrapper found. */
export function storeOf(holder: WatchedHolder, scripts: LiveScripts): Store | undefined {
  const point = pointsByHolder.get(holder);
  if (!point || point.store) return point?.store;
  const syntax = scripts.at(point.url)?.syntax;
  const stores = syntax ? storesTo({ syntax, name: point.name, scope: syntax.root }) : [];
  return stores.find(({ node }) => node.start === point.offset);
}

/** Tells the watch of statements that no wrapper sees, such as `cache[key] = value`, by a logpoint on each. */
export class AssignmentWatch {
  /** Those that the statements were seen to reach. */
  readonly holders = new Set<WatchedHolder>();
  readonly #stops: (() => void)[] = [];
  #isWanted = (_point: StorePoint): boolean => true;

  /** In a real run few hits can be afforded, so the holders that they show are also read around each test. */
  constructor(debuggee: Debuggee, watch: Watch, points: StorePoint[], isRealRun = false) {
    const logpointAt = (point: StorePoint): Logpoint => {
      const variable = point.store?.replaces ? new Variable() : undefined;
      let holders = 0;
      const reached = ([value]: unknown[], stack: () => KeepingFrame[]): boolean => {
        if (!this.#isWanted(point)) return false;
        const target = variable ?? value;
        const isTarget = typeof target === 'object' && target !== null;
        const holder = isTarget && watch.assigning(target, () => noteTimers(debuggee.realm, stack()));
        variable?.read(value);
        if (!holder || this.holders.has(holder)) return true;
        this.holders.add(holder);
        if (!pointsByHolder.has(holder)) pointsByHolder.set(holder, point);
        if (isRealRun) this.#stops.push(watch.poll(holder));
        return ++holders < MOST_HOLDERS[isRealRun ? 'inRealRun' : 'inReplays'];
      };
      const mostHits = isRealRun ? MOST_HITS_IN_REAL_RUN : variable ? Number.POSITIVE_INFINITY : undefined;
      return { ...point, expressions: [point.expression], mostHits, reached };
    };
    this.#stops.push(setLogpoints(debuggee, points.map(logpointAt)));
  }

  /** Each hit is costly, so the statements that are no longer of interest are given up. */
  narrowTo(holder: WatchedHolder | undefined): void {
    this.#isWanted = (point) => holder?.variable !== undefined && point === pointsByHolder.get(holder);
  }

  stop(): void {
    for (const stop of this.#stops.splice(0)) stop();
  }
}
