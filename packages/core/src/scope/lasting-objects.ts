import { EdgeType, type HeapGraph, type HeapView, NONE, NodeType } from '@leaktight/heap';
import { isTopLevel, type RunningFunction } from './running-functions.ts';

const STACK_ROOT = /^\((Stack roots|Handle scope|Relocatable|Micro tasks)\)$|native stack/;
/** What V8 holds for a moment or for a debugger: the running job and its WeakRef targets, and logged values. */
const PASSING_HOLD = /weak_refs_keep_during_job|current_microtask|DevTools console/;

const isScope = (graph: HeapGraph, node: number): boolean => graph.name(node).startsWith('system / Context');

function targetsOf(graph: HeapGraph, node: number): number[] {
  const first = graph.firstEdge(node);
  return Array.from({ length: graph.endEdge(node) - first }, (_, index) => graph.target(first + index));
}

function scopeChain(graph: HeapGraph, innermost: number): number[] {
  const chain: number[] = [];
  for (let scope = innermost; isScope(graph, scope); scope = graph.internal(scope, 'previous')) chain.push(scope);
  return chain;
}

/**
 * Finds a running function's closures. A snapshot places a function at its parameters and a stack
 * trace at the keyword before them, so take the nearest.
 */
function closuresOf(graph: HeapGraph, running: RunningFunction, closures: number[]): number[] {
  const distance = (node: number) => graph.position(node).column - running.startColumn;
  const near = closures.filter((node) => graph.position(node).line === running.startLine && distance(node) >= 0);
  const least = Math.min(...near.map(distance));
  return near.filter((node) => distance(node) === least);
}

/** A compiled `using` leaves the block's scope before it disposes, so only the closures made in it still point to it. */
function scopesOfInnerFunctions(graph: HeapGraph, closure: number, lastLine: number): number[] {
  const script = graph.scriptId(closure);
  const firstLine = graph.position(closure).line;
  const scopes: number[] = [];
  for (let node = 0; node < graph.nodeCount; node++) {
    if (graph.type(node) !== NodeType.closure || graph.scriptId(node) !== script) continue;
    const { line } = graph.position(node);
    if (line >= firstLine && line <= lastLine) scopes.push(graph.internal(node, 'context'));
  }
  return scopes;
}

/**
 * Works out which objects would stay alive if the running function returned. Its variables may be
 * in registers, in a scope that its closures share, or in a generator while it awaits. Variables of
 * the scopes around it count as lasting.
 */
export class LastingObjects {
  readonly #graph: HeapGraph;
  readonly #reached: Uint8Array;
  /** The collections held in registers. A module's top-level code keeps a variable there if no function uses it. */
  readonly moduleRegisters: number[];
  /** Keeps paths from starting at the block's own variables, whose values the runner may hold too. */
  readonly withoutLocals: HeapView;

  constructor(graph: HeapGraph, functions: RunningFunction[]) {
    this.#graph = graph;
    this.#reached = new Uint8Array(graph.nodeCount);
    const stackRoots: number[] = [];
    const generators: number[] = [];
    for (let node = 0; node < graph.nodeCount; node++) {
      const type = graph.type(node);
      if (type === NodeType.synthetic && STACK_ROOT.test(graph.name(node))) stackRoots.push(node);
      else if (type === NodeType.object && graph.scriptId(node) !== NONE && this.#isGenerator(node))
        generators.push(node);
    }
    const held = [...stackRoots, ...generators].flatMap((node) => targetsOf(graph, node));
    const closures = held.filter((node) => graph.type(node) === NodeType.closure && graph.scriptId(node) !== NONE);
    const surroundings = functions.map((running) =>
      closuresOf(graph, running, closures).flatMap((closure) => scopeChain(graph, graph.internal(closure, 'context'))),
    );
    const outer = new Set(surroundings.flat());
    const chains = held.map((node) => scopeChain(graph, node)).filter((chain) => chain.length > 0);
    const isInModuleCode = functions[0] !== undefined && isTopLevel(functions[0]);
    const home = surroundings[0]?.[0] ?? NONE;
    const [innermost] = functions;
    const [closure = NONE] = innermost ? closuresOf(graph, innermost, closures) : [];
    const shared = innermost && closure !== NONE ? scopesOfInnerFunctions(graph, closure, innermost.line) : [];
    const locals = [...chains, ...shared.map((scope) => scopeChain(graph, scope))]
      .flatMap((chain) => chain.slice(0, Math.max(0, chain.indexOf(home))))
      .filter((scope) => !outer.has(scope));
    const moduleScopes = chains.flatMap((chain) => (isInModuleCode ? chain : chain.slice(-1)));
    const passingScopes = isInModuleCode ? [] : locals;
    this.withoutLocals = { barred: passingScopes };
    const barred = new Set([...stackRoots, ...generators, ...passingScopes]);
    this.#spread([0, ...outer, ...moduleScopes], barred);
    const registers = isInModuleCode ? new Set(held) : [];
    this.moduleRegisters = [...registers].filter((node) => !this.#reached[node] && this.#isCollection(node));
    this.#spread(this.moduleRegisters, barred);
  }

  has(objectId: number): boolean {
    return this.#reached[this.#graph.nodeWithId(objectId)] === 1;
  }

  #isCollection(node: number): boolean {
    return this.#graph.type(node) === NodeType.object && /^(Array|Map|Set)$/.test(this.#graph.name(node));
  }

  #isGenerator(node: number): boolean {
    return this.#graph.internal(node, 'parameters_and_registers') !== NONE;
  }

  #spread(roots: number[], barred: Set<number>): void {
    const graph = this.#graph;
    const reached = this.#reached;
    const queue = new Int32Array(graph.nodeCount);
    let tail = 0;
    const enter = (node: number) => {
      if (reached[node]) return;
      reached[node] = 1;
      queue[tail++] = node;
    };
    for (const node of barred) reached[node] = 2;
    for (const node of roots) enter(node);
    for (let head = 0; head < tail; head++) {
      const node = queue[head] as number;
      const type = graph.type(node);
      // Optimised code and feedback refer to whatever a function last worked on.
      if (type === NodeType.code) continue;
      // Skip a WeakMap's table. Its values are reached through their keys, which also have an edge to them.
      if (type === NodeType.array && graph.hasWeakEdge(node)) continue;
      for (let edge = graph.firstEdge(node), end = graph.endEdge(node); edge < end; edge++) {
        if (graph.edgeType(edge) === EdgeType.weak) continue;
        if (type !== NodeType.synthetic || !PASSING_HOLD.test(graph.edgeName(edge))) enter(graph.target(edge));
      }
    }
  }
}
