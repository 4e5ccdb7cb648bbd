import { modelOf } from '../ownership/heap-model.ts';
import { eachStrongEdge } from '../sandboxes/strong-edges.ts';
import { type HeapGraph, NONE } from '../snapshot/graph.ts';

const ROOT = 0;

/** Returns a function that tells, for an object's id, whether emptying these holders would free the object. */
export function heldOnlyBy(graph: HeapGraph, holderIds: number[]): (id: number) => boolean {
  const model = modelOf(graph);
  const isReached = new Uint8Array(graph.nodeCount);
  for (const node of [ROOT, ...holderIds.map((id) => graph.nodeWithId(id))]) if (node !== NONE) isReached[node] = 1;
  const pending = [ROOT];
  const reach = (target: number): void => {
    if (!isReached[target]) pending.push(target);
    isReached[target] = 1;
  };
  for (let node = pending.pop(); node !== undefined; node = pending.pop()) eachStrongEdge(model, node, reach);
  return (id) => isReached[graph.nodeWithId(id)] === 0;
}
