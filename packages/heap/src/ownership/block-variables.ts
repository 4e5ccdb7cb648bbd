import { isUsersOrigin } from '@leaktight/model';
import { type LiveVariable, liveVariables } from '../ids/live-variables.ts';
import { type HeapGraph, NONE } from '../snapshot/graph.ts';
import { EdgeType, NodeType } from '../snapshot/layout.ts';
import type { Scripts } from './scripts.ts';

/** Reading one scope's live values costs a walk of the heap, so only this many scopes are read. */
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
 * Finds the names of a block's variables. This matters because Vitest wraps every module in a
 * block.
 *
 * A snapshot lists a block's names, but gives its values only by position, and skips those that are
 * small integers. So names and positions do not line up. For this thread's heap, the live values
 * settle which is which. For a snapshot file, values that are named functions narrow down the
 * choice.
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
    const isUsers = isUsersOrigin(this.#scripts.originOf(scope));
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
    // Bounds on the number of slots that the snapshot skipped before this one.
    let [least, most] = [0, names.length];
    for (let other = graph.firstEdge(scope); other < graph.endEdge(scope); other++) {
      if (graph.edgeType(other) !== EdgeType.hidden) continue;
      const at = graph.edgeNameIndex(other);
      const value = graph.target(other);
      const slot = graph.type(value) === NodeType.closure ? names.indexOf(graph.name(value)) : NONE;
      if (at >= position) most = Math.min(most, (slot >= at ? slot : names.length - 1) - at);
      if (at <= position && slot >= at) least = Math.max(least, slot - at);
    }
    // The bounds conflict when a function is held by a variable of another name, so ignore them.
    if (least > most) return names.slice(position);
    return names.slice(position + least, position + most + 1);
  }

  nameOf(scope: number, edge: number): string {
    const { names, isOrdered } = this.namesIn(scope);
    // If no slot was skipped, the position gives the name. Otherwise prefer the live values, since
    // a guess from function names can be wrong.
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
