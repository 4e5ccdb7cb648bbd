import type { HeapModel } from '../ownership/heap-model.ts';
import { Kind } from '../ownership/node-kinds.ts';
import { NONE } from '../snapshot/graph.ts';
import { NodeType } from '../snapshot/layout.ts';

/** The realm of Node and the runner. Strings, backing stores and objects with no prototype are counted in it too. */
export const OUTSIDE = -1;
const NOT_YET_KNOWN = -2;

/** Which sandbox each object, function and scope belongs to, as an index into the list of them. */
export class Realms {
  readonly #model: HeapModel;
  readonly #realms: Int16Array;

  /** Each sandbox is given by the object id of its `Object` function. */
  constructor(model: HeapModel, sandboxIds: number[]) {
    const { graph } = model;
    this.#model = model;
    this.#realms = new Int16Array(graph.nodeCount).fill(NOT_YET_KNOWN);
    for (const [index, id] of sandboxIds.entries()) {
      const object = graph.nodeWithId(id);
      for (const top of [graph.internal(object, 'context'), graph.property(object, 'prototype')]) {
        if (top !== NONE) this.#realms[top] = index;
      }
    }
  }

  /** A function's scopes end at its realm, and an object's prototypes at that realm's `Object.prototype`. */
  of(node: number): number {
    const chain: number[] = [];
    let top = node;
    for (; top !== NONE && this.#realms[top] === NOT_YET_KNOWN; top = this.#above(top)) {
      chain.push(top);
      this.#realms[top] = OUTSIDE;
    }
    const realm = this.#realms[top] ?? OUTSIDE;
    for (const link of chain) this.#realms[link] = realm;
    return realm;
  }

  #above(node: number): number {
    const { graph, kinds } = this.#model;
    if (kinds[node] === Kind.scope) return graph.internal(node, 'previous');
    if (kinds[node] !== Kind.value && kinds[node] !== Kind.global) return NONE;
    if (graph.type(node) !== NodeType.closure) return graph.property(node, '__proto__');
    const scope = graph.internal(node, 'context');
    return scope === NONE ? graph.internal(node, 'bound_function') : scope;
  }
}
