import { classNameOf, EdgeType, type HeapGraph, modelOf, NONE, NodeType } from '@leaktight/heap';

export interface ClassCount {
  /** Also `string`, `Function`, `Closure` for the variables that functions share, and `(storage)` and `(buffer contents)`. */
  className: string;
  count: number;
  /** Their own sizes, without what they hold. */
  bytes: number;
}

/** V8's own kinds are named in parentheses. Only these two of them are the user's data. */
const COUNTED = /^(?!\()|^\((storage|buffer contents)\)$/;
const OWN_PARTS = /^(buffer|backing_store|elements|properties|table)$|^\d/;

const STATE_FIELDS = ['resources', 'classes', 'bytes', 'count'];

/** Whether the node is what `checkpoint` returns. */
export function isState(graph: HeapGraph, node: number): boolean {
  return graph.type(node) === NodeType.object && STATE_FIELDS.every((field) => graph.property(node, field) !== NONE);
}

/**
 * The nodes that make up earlier states. Their snapshots are megabytes of tables on this same heap,
 * and must not be counted.
 */
function earlierStates(graph: HeapGraph): Set<number> {
  const parts = new Set<number>();
  for (let node = 0; node < graph.nodeCount; node++) {
    if (isState(graph, node)) parts.add(node);
  }
  for (const node of parts) {
    for (let edge = graph.firstEdge(node); edge < graph.endEdge(node); edge++) {
      const [type, name, target] = [graph.edgeType(edge), graph.edgeName(edge), graph.target(edge)];
      const isPart = type === EdgeType.internal ? OWN_PARTS.test(name) : type !== EdgeType.weak && name !== '__proto__';
      const isData = graph.type(target) !== NodeType.closure && graph.type(target) !== NodeType.hidden;
      if (isPart && isData && name !== 'open') parts.add(target);
    }
  }
  return parts;
}

/** Largest first. `isWanted` is given object ids. */
export function countByClass(graph: HeapGraph, isWanted: (id: number) => boolean = () => true): ClassCount[] {
  const model = modelOf(graph);
  const own = earlierStates(graph);
  const classes = new Map<string, ClassCount>();
  for (let node = 0; node < graph.nodeCount; node++) {
    const isContents = graph.type(node) === NodeType.native && graph.name(node) === 'system / JSArrayBufferData';
    if (!(graph.isOnHeap(node) || isContents) || own.has(node) || !isWanted(graph.id(node))) continue;
    const className = isContents ? '(buffer contents)' : classNameOf(model, node);
    if (!COUNTED.test(className)) continue;
    const sum = classes.get(className) ?? { className, count: 0, bytes: 0 };
    classes.set(className, sum);
    sum.count++;
    sum.bytes += graph.selfSize(node);
  }
  return [...classes.values()].sort((a, b) => b.bytes - a.bytes);
}

export function totalsOf(classes: ClassCount[]): { count: number; bytes: number } {
  return {
    count: classes.reduce((sum, { count }) => sum + count, 0),
    bytes: classes.reduce((sum, { bytes }) => sum + bytes, 0),
  };
}
