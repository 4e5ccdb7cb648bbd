import { anyKnown } from '@leaktight/known';
import { type HeapGraph, NONE } from '../snapshot/graph.ts';
import { EdgeType, NodeType } from '../snapshot/layout.ts';
import { Kind } from './node-kinds.ts';

/** What an edge is to someone who writes JavaScript. */
export const Link = {
  /** Weak, or V8's own. */
  none: 1,
  /** A property, variable, element or entry. */
  plain: 2,
  /** An edge from a WeakMap's table, or from a key, to the value, which lives only while both do. */
  weakEntry: 3,
  /** An edge into Node's timer lists. A user who holds one timer does not own the timers next to it. */
  nodeOwned: 4,
  /** Into the runner's state. */
  runnerOwned: 5,
} as const;

const INTERNAL_LINKS = new Set([
  ...['context', 'previous', 'table', 'reactions_or_result', 'first', 'second', 'parent', 'buffer', 'extension'],
  ...['bound_this', 'bound_function', 'function', 'receiver', 'parameters_and_registers', 'target', 'handler'],
  ...['next', 'fulfill_handler', 'reject_handler', 'promise_or_capability', 'promise', 'resolve', 'reject'],
]);
const STORAGE_LINKS = new Set(['table', 'parameters_and_registers']);

const TIMER_LINK = /^_idle(Next|Prev)$/;
const isRunnersField = anyKnown(({ heap }) => heap?.fields);
const WEAK_ENTRY = /part of key \(.* @(\d+)\) -> value \(.*\) pair in WeakMap \(table @(\d+)\)$/s;

function linkOfInternal(name: string): number {
  if (INTERNAL_LINKS.has(name) || /^\d+$/.test(name)) return Link.plain;
  return WEAK_ENTRY.test(name) ? Link.weakEntry : Link.none;
}

function linkOfNamed(name: string): number {
  if (TIMER_LINK.test(name)) return Link.nodeOwned;
  return isRunnersField(name) ? Link.runnerOwned : Link.plain;
}

export class Links {
  readonly #graph: HeapGraph;
  readonly #kinds: Uint8Array;
  readonly #internal: Uint8Array;
  readonly #named: Uint8Array;

  constructor(graph: HeapGraph, kinds: Uint8Array) {
    this.#graph = graph;
    this.#kinds = kinds;
    this.#internal = new Uint8Array(graph.strings.length);
    this.#named = new Uint8Array(graph.strings.length);
  }

  of(source: number, edge: number): number {
    const graph = this.#graph;
    const type = graph.edgeType(edge);
    const target = graph.target(edge);
    const kind = this.#kinds[target];
    if (type === EdgeType.weak || kind === Kind.engine || kind === Kind.outside || kind === Kind.module)
      return Link.none;
    // Ignore V8's other internal arrays. They repeat the object's own edges, or they are an error's
    // stack trace, which refers to the receiver of every call on it.
    if (
      graph.type(target) === NodeType.array &&
      !(type === EdgeType.internal && STORAGE_LINKS.has(graph.edgeName(edge)))
    ) {
      return Link.none;
    }
    if (type === EdgeType.element) return Link.plain;
    if (type === EdgeType.hidden) {
      // V8 does not name the variables of a block, nor the fields of a promise reaction or a proxy.
      return this.#kinds[source] === Kind.scope || graph.type(source) === NodeType.hidden ? Link.plain : Link.none;
    }
    const name = graph.edgeNameIndex(edge);
    if (type === EdgeType.internal) this.#internal[name] ||= linkOfInternal(graph.edgeName(edge));
    else this.#named[name] ||= linkOfNamed(graph.edgeName(edge));
    return (type === EdgeType.internal ? this.#internal : this.#named)[name] as number;
  }

  /** The object id of the key of a `weakEntry` link. */
  weakKeyId(edge: number): number {
    return Number(WEAK_ENTRY.exec(this.#graph.edgeName(edge))?.[1] ?? NONE);
  }
}
