import { type LiveVariable, liveVariables } from '../ids/live-variables.ts';
import { type HeapGraph, NONE } from '../snapshot/graph.ts';
import { EdgeType, NodeType } from '../snapshot/layout.ts';
import type { Scripts } from './scripts.ts';

/** Each costs a walk of the live heap. */
const MOST_LIVE_READS = 24;
const MOST_GUESSES = 3;

function stringsIn(graph: HeapGraph, node: number): string[] {
  const strings: string[] = [];
  for (let edge = graph.firstEdge(node); edge < graph.endEdge(node); edge++) {
    if (graph.type(graph.target(edge)) === NodeType.string) strings.push(graph.name(graph.target(edge)));
  }
  return strings;
}

/**
 * Names the variables of a block, and Vitest wraps every module in one. A snapshot lists a block's names, but only
 * numbers its values, skipping those that are small integers. The live heap settles which is which; in a file, the
 * functions among the values narrow it down.
 */
export class BlockVariables {
  readonly #graph: HeapGraph;
  readonly #scripts: Scripts;
  readonly #live = new Map<number, LiveVariable[]>();

  constructor(graph: HeapGraph, scripts: Scripts) {
    this.#graph = graph;
    this.#scripts = scripts;
  }

  /** In slot order, unless there are so many that V8 keeps them in a hash table. */
  namesIn(scope: number): { names: string[]; isOrdered: boolean } {
    const graph = this.#graph;
    const info = graph.internal(scope, 'scope_info');
    for (let edge = graph.firstEdge(info); edge < graph.endEdge(info); edge++) {
      const table = graph.target(edge);
      if (graph.name(table) === '(context local names)') return { names: stringsIn(graph, table), isOrdered: false };
    }
    return { names: stringsIn(graph, info), isOrdered: true };
  }

  /** Empty for a snapshot read from a file, and for scopes that are not the user's. */
  valuesIn(scope: number): LiveVariable[] {
    const known = this.#live.get(scope);
    if (known) return known;
    const isUsers = /^(project|dependency)$/.test(this.#scripts.originOf(scope));
    if (!this.#graph.isOfThisThread || !isUsers || this.#live.size >= MOST_LIVE_READS) return [];
    const values = liveVariables(this.#graph.id(this.#scripts.closureOver(scope)), this.namesIn(scope).names);
    this.#live.set(scope, values);
    return values;
  }

  /** The names that the variable behind an edge may have, going by the snapshot alone. */
  candidates(scope: number, edge: number): string[] {
    const graph = this.#graph;
    const { names, isOrdered } = this.namesIn(scope);
    if (!isOrdered) return names;
    const position = graph.edgeNameIndex(edge);
    // How many slots before this one were skipped.
    let [least, most] = [0, names.length];
    for (let other = graph.firstEdge(scope); other < graph.endEdge(scope); other++) {
      if (graph.edgeType(other) !== EdgeType.hidden) continue;
      const at = graph.edgeNameIndex(other);
      const value = graph.target(other);
      const slot = graph.type(value) === NodeType.closure ? names.indexOf(graph.name(value)) : NONE;
      if (at >= position) most = Math.min(most, (slot >= at ? slot : names.length - 1) - at);
      if (at <= position && slot >= at) least = Math.max(least, slot - at);
    }
    // A second variable for one function pins the wrong slot.
    if (least > most) return names.slice(position);
    return names.slice(position + least, position + most + 1);
  }

  nameOf(scope: number, edge: number): string {
    const { names, isOrdered } = this.namesIn(scope);
    // Functions can mislead, so where the live heap can be asked, only a block without gaps is taken on trust.
    if (isOrdered && this.#lastPosition(scope) === names.length - 1)
      return names[this.#graph.edgeNameIndex(edge)] ?? '';
    const live = this.#liveCandidates(scope, edge);
    const guesses = live.length > 0 ? live : this.candidates(scope, edge);
    return guesses.length > 0 && guesses.length <= MOST_GUESSES ? guesses.join(' or ') : '(a variable)';
  }

  #lastPosition(scope: number): number {
    const graph = this.#graph;
    const last = graph.endEdge(scope) - 1;
    return graph.edgeType(last) === EdgeType.hidden ? graph.edgeNameIndex(last) : NONE;
  }

  #liveCandidates(scope: number, edge: number): string[] {
    const graph = this.#graph;
    const values = this.valuesIn(scope);
    if (values.length === 0) return [];
    const target = graph.target(edge);
    const same = values.filter(({ objectId }) => objectId === graph.id(target)).map(({ name }) => name);
    if (same.length === 1) return same;
    const { names, isOrdered } = this.namesIn(scope);
    if (!isOrdered) {
      return graph.isString(target)
        ? values.filter(({ type }) => type === 'string').map(({ name }) => name)
        : same.slice(0, 1);
    }
    const isSkipped = ({ type, value = Number.NaN }: LiveVariable) => type === 'number' && Object.is(value, value | 0);
    const skipped = new Set(values.filter(isSkipped).map(({ name }) => name));
    const position = graph.edgeNameIndex(edge);
    return names.filter((name) => !skipped.has(name)).slice(position, position + 1);
  }
}
