import { modelOf } from '../ownership/heap-model.ts';
import { type HeapView, HolderTree, Owner } from '../ownership/holder-tree.ts';
import { type HeapGraph, NONE } from '../snapshot/graph.ts';
import { holderPath, type RawHolderPath } from './holder-path.ts';
import { NewKeys } from './new-keys.ts';
import { Routes } from './routes.ts';

/** Objects with an id above `oldUpTo` are new: a path does not start at one, nor name its key. */
export function routesOf(graph: HeapGraph, oldUpTo: number, isSingleRun: boolean, view?: HeapView): Routes {
  return new Routes(new HolderTree(modelOf(graph), oldUpTo, view), new NewKeys(graph, oldUpTo, isSingleRun));
}

const agelessRoutes = new WeakMap<HeapGraph | HeapView, Routes>();

function locate(graph: HeapGraph, objectId: number, view?: HeapView): { routes: Routes; node: number } | undefined {
  const node = graph.nodeWithId(objectId);
  if (node === NONE) return undefined;
  const routes = agelessRoutes.get(view ?? graph) ?? routesOf(graph, Number.POSITIVE_INFINITY, true, view);
  agelessRoutes.set(view ?? graph, routes);
  return routes.tree.owner[node] === Owner.unreached ? undefined : { routes, node };
}

/** Why an object is alive, or undefined when it is not. */
export function pathTo(graph: HeapGraph, objectId: number, view?: HeapView): RawHolderPath | undefined {
  const found = locate(graph, objectId, view);
  return found && holderPath(found.routes, found.node);
}

/** Who owns the path that `pathTo` gives. `stack` means a variable of a function that is still running. */
export function ownerOf(
  graph: HeapGraph,
  objectId: number,
  view?: HeapView,
): 'user' | 'stack' | 'node' | 'runner' | 'engine' | undefined {
  const found = locate(graph, objectId, view);
  if (!found) return undefined;
  const { tree } = found.routes;
  const lineage = tree.lineage(found.node);
  const owner = tree.owner[found.node];
  if (owner === Owner.user) return tree.rootAt(lineage[0] as number).onStackOnly ? 'stack' : 'user';
  if (owner === Owner.node) return 'node';
  return owner === Owner.runner ? 'runner' : 'engine';
}
