import { scriptPath } from '@leaktight/known';
import { NONE } from '../snapshot/graph.ts';
import { EdgeType } from '../snapshot/layout.ts';
import type { Exporters } from './exporters.ts';
import type { HeapModel } from './heap-model.ts';
import { Link } from './links.ts';
import { Kind } from './node-kinds.ts';
import { findRoots, type Root, type RootList } from './roots.ts';

/** In order of preference: a node belongs to the first of these that reaches it. */
export const Owner = { unreached: 0, user: 1, node: 2, runner: 3, engine: 4 } as const;

/** A caller's corrections to where paths may start and go, by node. */
export interface HeapView {
  /** More of the user's variables. */
  addRoots?: Root[];
  /** Nodes to leave out: they are never used as roots or holders, and never count as growth. */
  barred?: Iterable<number>;
}

/** A path from a module's variable is preferred to one from a function's, even if it is this many links longer. */
const MODULE_HEAD_START = 2;

/**
 * For every node, the one retainer that best explains why it is alive, and who owns that retainer.
 *
 * The tree is built by breadth-first searches, one for each `Owner` in order: from the user's
 * modules and functions, then from Node's variables, the runner's, and V8's roots. A node keeps the
 * first parent that reaches it. A search does not enter a node or edge that belongs to a later
 * owner, and postpones it to that owner's search.
 */
export class HolderTree {
  readonly model: HeapModel;
  readonly oldUpTo: number;
  readonly parent: Int32Array;
  readonly parentEdge: Int32Array;
  readonly owner: Uint8Array;
  readonly #namedRoots = new Map<number, Root>();
  /** For each node, the earliest owner whose search may enter it. It is 0 until first needed. */
  readonly #gate: Uint8Array;
  readonly #queue: Int32Array;
  #head = 0;
  #tail = 0;
  /** For each owner, the pairs of source and edge that earlier searches postponed to it. */
  readonly #postponed: number[][] = [[], [], [], [], []];
  /** While this is set, an exported object can be claimed only through the module that exports it. */
  #exporters: Exporters | undefined;
  /** Pairs of source and edge by which other modules import those objects. They are followed afterwards. */
  readonly #imports: number[] = [];

  constructor(model: HeapModel, oldUpTo: number, view: HeapView = {}) {
    const { nodeCount } = model.graph;
    this.model = model;
    this.oldUpTo = oldUpTo;
    this.parent = new Int32Array(nodeCount).fill(NONE);
    this.parentEdge = new Int32Array(nodeCount).fill(NONE);
    this.owner = new Uint8Array(nodeCount);
    this.#gate = new Uint8Array(nodeCount);
    this.#queue = new Int32Array(nodeCount);
    for (const node of view.barred ?? []) this.#gate[node] = Owner.engine;

    const roots = findRoots(model, oldUpTo, this.#queue);
    for (const list of roots.runnerLists) this.#gate[list] ||= Owner.runner;
    this.#exporters = roots.exporters;
    this.#plant(roots.modules, Owner.user);
    for (let level = 0; level < MODULE_HEAD_START; level++) this.#spread(Owner.user, this.#tail);
    this.#claim(roots.functions, Owner.user);
    this.#claim(roots.repeated, Owner.user);
    this.#exporters = undefined;
    this.#postponed[Owner.user] = this.#imports;
    this.#claim([], Owner.user);
    this.#claim([...(view.addRoots ?? []), ...roots.running], Owner.user);
    this.#claim(roots.node, Owner.node);
    this.#claim(roots.runner, Owner.runner);
    this.#claimRest();
  }

  /** The earliest owner whose search may follow this edge. It is `engine` if the edge explains nothing. */
  firstOwnerOf(source: number, edge: number): number {
    const { graph, links, kinds } = this.model;
    const link = links.of(source, edge);
    if (link === Link.plain) return Owner.user;
    if (link === Link.nodeOwned) return Owner.node;
    if (link === Link.runnerOwned) return Owner.runner;
    if (link === Link.none) return Owner.engine;
    // A WeakMap's value is retained by both the map and the key. If the key is old, blame the map.
    // If the key is new, blame the key, and so whatever retains it.
    const keyIsOld = links.weakKeyId(edge) <= this.oldUpTo;
    const fromTable = kinds[source] === Kind.storage && graph.id(source) !== links.weakKeyId(edge);
    return keyIsOld === fromTable ? Owner.user : Owner.engine;
  }

  /** Describes a node that has no parent in the tree. */
  rootAt(node: number): Root {
    return this.#namedRoots.get(node) ?? { node, name: this.model.scripts.urlOf(node) };
  }

  isBarred(node: number): boolean {
    return this.#gate[node] === Owner.engine;
  }

  /** The nodes from a root down to this one. */
  lineage(node: number): number[] {
    const nodes: number[] = [];
    for (let at = node; at !== NONE; at = this.parent[at] as number) nodes.push(at);
    return nodes.reverse();
  }

  /** The value that an edge belongs to: for a Map's table, the Map. */
  holderOf(source: number): number {
    const parent = this.parent[source] as number;
    return this.model.kinds[source] === Kind.storage && parent !== NONE ? parent : source;
  }

  #claim(roots: RootList, owner: number): void {
    this.#plant(roots, owner);
    this.#spread(owner, Number.POSITIVE_INFINITY);
    const postponed = this.#postponed[owner] as number[];
    for (let at = 0; at < postponed.length; at += 2)
      this.#enter(postponed[at] as number, postponed[at + 1] as number, owner);
    this.#spread(owner, Number.POSITIVE_INFINITY);
  }

  #plant(roots: RootList, owner: number): void {
    for (const root of roots) {
      const node = typeof root === 'number' ? root : root.node;
      if (this.owner[node] || this.#gateOf(node) > owner) continue;
      // `module.exports = require('./state')` gives two modules one object.
      const isExports = typeof root !== 'number' && root.variable === 'module.exports';
      if (isExports && (this.#exporters?.fileOf(node) ?? root.name) !== root.name) continue;
      this.owner[node] = owner;
      if (typeof root !== 'number') this.#namedRoots.set(node, root);
      this.#queue[this.#tail++] = node;
    }
  }

  #spread(owner: number, until: number): void {
    const { graph } = this.model;
    while (this.#head < this.#tail && this.#head < until) {
      const node = this.#queue[this.#head++] as number;
      for (let edge = graph.firstEdge(node), end = graph.endEdge(node); edge < end; edge++) {
        if (this.owner[graph.target(edge)]) continue;
        const first = this.firstOwnerOf(node, edge);
        if (first === Owner.engine) continue;
        const allowed = Math.max(first, this.#gateOf(graph.target(edge)));
        if (allowed > owner) this.#postponed[allowed]?.push(node, edge);
        else if (this.#isImport(graph.target(edge), node)) this.#imports.push(node, edge);
        else this.#enter(node, edge, owner);
      }
    }
  }

  /** Whether the value is exported by a module other than the one whose variable leads to `holder`. */
  #isImport(value: number, holder: number): boolean {
    const exporter = this.#exporters?.fileOf(value);
    if (exporter === undefined) return false;
    const { kinds, scripts } = this.model;
    let at = holder;
    while (kinds[at] !== Kind.scope && this.parent[at] !== NONE) at = this.parent[at] as number;
    const file = kinds[at] === Kind.scope ? scripts.urlOf(at) : this.rootAt(at).name;
    return file !== 'globalThis' && scriptPath(file) !== exporter;
  }

  #enter(source: number, edge: number, owner: number): void {
    const target = this.model.graph.target(edge);
    if (this.owner[target]) return;
    this.owner[target] = owner;
    this.parent[target] = source;
    this.parentEdge[target] = edge;
    this.#queue[this.#tail++] = target;
  }

  /** What is left is held only through V8's and Node's native parts. */
  #claimRest(): void {
    const { graph } = this.model;
    const claimed = this.#tail;
    const follow = (node: number) => {
      for (let edge = graph.firstEdge(node), end = graph.endEdge(node); edge < end; edge++) {
        if (graph.edgeType(edge) !== EdgeType.weak) this.#enter(node, edge, Owner.engine);
      }
    };
    this.#plant([{ node: 0, name: 'V8' }], Owner.engine);
    while (this.#head < this.#tail) follow(this.#queue[this.#head++] as number);
    for (let at = 0; at < claimed; at++) follow(this.#queue[at] as number);
    while (this.#head < this.#tail) follow(this.#queue[this.#head++] as number);
  }

  #gateOf(node: number): number {
    this.#gate[node] ||= this.#findGate(node);
    return this.#gate[node];
  }

  #findGate(node: number): number {
    const { graph, kinds, scripts, records } = this.model;
    if (kinds[node] === Kind.global || graph.isString(node)) return Owner.user;
    const record = kinds[node] === Kind.value ? records.typeOf(node) : undefined;
    if (record === 'module') {
      const isUsers = graph.name(node) === 'Module' && scripts.originOfUrl(records.fileOf(node)) !== 'runner';
      return isUsers ? Owner.user : Owner.runner;
    }
    const origin = scripts.originOf(node);
    if (record === 'runner' || origin === 'runner' || scripts.originOfClass(node) === 'runner') return Owner.runner;
    // An instance of one of Node's classes belongs to whoever holds it. Only Node's variables are Node's.
    return origin === 'node' && kinds[node] === Kind.scope ? Owner.node : Owner.user;
  }
}
