import { whoseCode } from '@leaktight/known';
import type { HeapModel } from '../ownership/heap-model.ts';
import { Kind } from '../ownership/node-kinds.ts';
import { EdgeType } from '../snapshot/layout.ts';

/** A WeakMap's table holds a value only while something else holds its key. */
function isWeakTable({ graph, kinds }: HeapModel, node: number): boolean {
  return kinds[node] === Kind.storage && graph.hasWeakEdge(node);
}

export function eachStrongEdge(model: HeapModel, node: number, visit: (target: number, edge: number) => void): void {
  const { graph } = model;
  if (isWeakTable(model, node)) return;
  for (let edge = graph.firstEdge(node), end = graph.endEdge(node); edge < end; edge++) {
    if (graph.edgeType(edge) !== EdgeType.weak) visit(graph.target(edge), edge);
  }
}

export function isModuleScope({ graph, kinds }: HeapModel, node: number): boolean {
  return kinds[node] === Kind.scope && kinds[graph.internal(node, 'previous')] !== Kind.scope;
}

/**
 * Whether a search for the project's leftovers may pass through this node. V8's and the runner's
 * records lead to everything, so the search stops at them. It passes through leaktight's own
 * wrappers, which stand between Node and a callback.
 */
export function isPassable(model: HeapModel, node: number): boolean {
  const { kinds, scripts } = model;
  const kind = kinds[node];
  if (kind === Kind.engine || kind === Kind.outside || kind === Kind.module) return false;
  if (kind !== Kind.scope) return scripts.originOfClass(node) !== 'runner';
  if (scripts.originOf(node) !== 'runner') return true;
  const { library } = whoseCode(scripts.urlOf(node));
  return (library?.name ?? 'leaktight') === 'leaktight' && !isModuleScope(model, node);
}
