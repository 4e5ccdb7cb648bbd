import { whoseCode } from '@leaktight/known';
import { isUsersOrigin } from '@leaktight/model';
import { type HeapGraph, NONE } from '../snapshot/graph.ts';
import { EdgeType, NodeType } from '../snapshot/layout.ts';
import { Exporters } from './exporters.ts';
import type { HeapModel } from './heap-model.ts';
import { Kind } from './node-kinds.ts';
import type { ScriptOrigin } from './script-origin.ts';
import type { Scripts } from './scripts.ts';

/** Where a holder path can start. */
export interface Root {
  node: number;
  /** A script's url, `globalThis` or `process`. */
  name: string;
  /** Set when the node is itself a variable's value, and not a scope with variables in it. */
  variable?: string;
  /** Only a running function keeps it alive. */
  onStackOnly?: boolean;
}

/** A heap can have millions of scopes, so a scope that is a root is listed as just its node. */
export type RootList = (Root | number)[];

export interface Roots {
  /**
   * The top-level variables of modules. Dependencies come first and tests last, so a path starts
   * where its holder is defined.
   */
  modules: RootList;
  /** The variables of the user's functions. */
  functions: RootList;
  /**
   * The variables of functions that were called many times. They rank lower, since earlier runs of
   * the leak are among them.
   */
  repeated: RootList;
  /** The variables of the user's functions that are still running. */
  running: RootList;
  node: RootList;
  runner: RootList;
  /** The lists in the runner's records. They stay the runner's when a variable points at one, as at `mock.calls`. */
  runnerLists: number[];
  exporters: Exporters;
}

const MANY_CALLS = 4;
const RUNNING_CODE = /^\((Stack roots|Handle scope|Relocatable|Micro tasks)\)$|native stack/;

/** Flags what stays alive once the running functions have returned. */
function outlivingTheStack(graph: HeapGraph, queue: Int32Array): Uint8Array {
  const reached = new Uint8Array(graph.nodeCount);
  queue[0] = 0;
  reached[0] = 1;
  for (let head = 0, tail = 1; head < tail; head++) {
    const node = queue[head] as number;
    const type = graph.type(node);
    if (type === NodeType.code || (type === NodeType.synthetic && RUNNING_CODE.test(graph.name(node)))) continue;
    for (let edge = graph.firstEdge(node), end = graph.endEdge(node); edge < end; edge++) {
      const target = graph.target(edge);
      if (reached[target] || graph.edgeType(edge) === EdgeType.weak) continue;
      reached[target] = 1;
      queue[tail++] = target;
    }
  }
  return reached;
}

/** Tells whether a scope's function was called many times. All scopes of one function share a `scope_info`. */
function repeatedScopes({ graph, kinds }: HeapModel): (scope: number) => boolean {
  const uses = new Uint8ClampedArray(graph.nodeCount);
  for (let node = 0; node < graph.nodeCount; node++) {
    const description = kinds[node] === Kind.scope ? graph.internal(node, 'scope_info') : NONE;
    if (description !== NONE) uses[description] = (uses[description] as number) + 1;
  }
  return (scope) => (uses[graph.internal(scope, 'scope_info')] ?? 0) >= MANY_CALLS;
}

const isTestCode = (file: string): boolean => whoseCode(file).whose === 'test';

class RootsByFile {
  readonly #lists = new Map<string, RootList>();

  add(file: string, root: Root | number): void {
    const list = this.#lists.get(file);
    if (list) list.push(root);
    else this.#lists.set(file, [root]);
  }

  /**
   * Test files come last, because a test that imports a collection has a variable for it too. The
   * rest are sorted by name, so that the order is the same in every run.
   */
  inOrder(scripts: Scripts, origin: ScriptOrigin): RootList {
    const files = [...this.#lists.keys()].filter((file) => scripts.originOfUrl(file) === origin).sort();
    const ordered = [...files.filter((file) => !isTestCode(file)), ...files.filter(isTestCode)];
    return ordered.flatMap((file) => this.#lists.get(file) as RootList);
  }
}

/** An ES module's export table has each name just before the cell that holds its value. */
function exportedVariables({ graph, kinds, scripts }: HeapModel, module: number): Root[] {
  const variables: Root[] = [];
  for (let edge = graph.firstEdge(module); edge < graph.endEdge(module); edge++) {
    const table = graph.target(edge);
    if (graph.type(table) !== NodeType.array) continue;
    for (let slot = graph.firstEdge(table); slot + 1 < graph.endEdge(table); slot++) {
      const [key, cell] = [graph.target(slot), graph.target(slot + 1)];
      if (graph.type(key) !== NodeType.string || graph.name(cell) !== 'system / Cell') continue;
      const value = graph.internal(cell, 'value');
      if (kinds[value] === Kind.value)
        variables.push({ node: value, name: scripts.urlOf(module), variable: graph.name(key) });
    }
  }
  return variables;
}

/** Jest's stand-in for `module` lists every copy of a reset module as a child, so only its exports are the user's. */
function commonJsRoot({ graph, records }: HeapModel, module: number): Root {
  const name = records.fileOf(module);
  if (graph.name(module) === 'Module') return { node: module, name, variable: 'module' };
  return { node: graph.property(module, 'exports'), name, variable: 'module.exports' };
}

/**
 * Lists where holder paths may start. The runner's registry is what keeps a module alive, but its
 * variables belong to its author, so paths start at scopes and not at V8's roots. Only scopes with
 * an id up to `oldUpTo` count, because a newer scope may itself be the leak.
 */
export function findRoots(model: HeapModel, oldUpTo: number, queue: Int32Array): Roots {
  const { graph, kinds, scripts, records } = model;
  const lasting = outlivingTheStack(graph, queue);
  const isRepeated = repeatedScopes(model);
  const [top, inner, repeated] = [new RootsByFile(), new RootsByFile(), new RootsByFile()];
  const globals: Root[] = [];
  const processes: Root[] = [];
  const running: Root[] = [];
  const runnerLists: number[] = [];
  const exporters = new Exporters(model);
  for (let node = 0; node < graph.nodeCount; node++) {
    const kind = kinds[node];
    if (graph.type(node) !== NodeType.object && kind !== Kind.module) continue;
    const name = kind === Kind.value ? graph.name(node) : '';
    const record = name === 'Object' || name === 'Module' ? records.typeOf(node) : undefined;
    if (record === 'runner') runnerLists.push(...records.listsOf(node));
    if (graph.id(node) > oldUpTo) continue;
    if (!lasting[node]) {
      if (kind === Kind.scope && isUsersOrigin(scripts.originOf(node))) {
        running.push({ node, name: scripts.urlOf(node), onStackOnly: true });
      }
    } else if (kind === Kind.scope && isRepeated(node)) {
      repeated.add(scripts.urlOf(node), node);
    } else if (kind === Kind.scope) {
      const outer = graph.internal(node, 'previous');
      const isTop = kinds[outer] !== Kind.scope || kinds[graph.internal(outer, 'previous')] !== Kind.scope;
      (isTop ? top : inner).add(scripts.urlOf(node), node);
    } else if (kind === Kind.module) {
      for (const root of exportedVariables(model, node)) top.add(root.name, root);
    } else if (kind === Kind.global) {
      globals.push({ node, name: 'globalThis' });
    } else if (name === 'process' && graph.property(node, '_events') !== NONE) {
      processes.push({ node, name: 'process', variable: 'process' });
    } else if (record === 'module') {
      const root = commonJsRoot(model, node);
      if (kinds[root.node] === Kind.value) inner.add(root.name, root);
      exporters.addCommonJs(node);
    } else if (name === 'Module') {
      exporters.addGetters(node);
    }
  }
  return {
    modules: top.inOrder(scripts, 'dependency').concat(top.inOrder(scripts, 'project'), globals),
    functions: inner.inOrder(scripts, 'project').concat(inner.inOrder(scripts, 'dependency')),
    repeated: repeated.inOrder(scripts, 'project').concat(repeated.inOrder(scripts, 'dependency')),
    running,
    node: [...processes, ...[top, inner, repeated].flatMap((roots) => roots.inOrder(scripts, 'node'))],
    runner: [top, inner, repeated].flatMap((roots) => roots.inOrder(scripts, 'runner')),
    runnerLists,
    exporters,
  };
}
