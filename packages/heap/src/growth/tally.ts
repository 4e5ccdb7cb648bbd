import { Owner } from '../ownership/holder-tree.ts';
import { Kind } from '../ownership/node-kinds.ts';
import type { Route, Routes } from '../paths/routes.ts';
import { KEY } from '../paths/steps.ts';
import { NONE } from '../snapshot/graph.ts';
import { EdgeType, NodeType } from '../snapshot/layout.ts';

/** One reference to a new object. A dictionary's key has no edge. */
export interface Hit {
  source: number;
  edge: number;
  target: number;
}

/** The new objects of one window that share a route. `links` counts the route's new objects in all windows. */
export interface Cluster {
  route: Route;
  hits: Hit[];
  links: number;
}

function isVisible(kind: number | undefined): boolean {
  return kind === Kind.value || kind === Kind.scope || kind === Kind.reaction;
}

/** A module that is still in `require.cache` was loaded once. Its parent's `children` only list it again. */
function isCachedModule({ tree }: Routes, node: number, cached: Set<number>): boolean {
  return cached.has(node) && tree.model.records.typeOf(node) === 'module';
}

/**
 * Lists every reference to a new object, grouped by route. It follows all edges, not only those of
 * the holder tree. Otherwise a small cache, which is a shorter way to the latest objects, would
 * hide the holder that retains them all.
 */
export function tally(routes: Routes, isSource: (node: number) => boolean = () => true): Map<Route, Hit[]> {
  const { tree } = routes;
  const { graph, kinds } = tree.model;
  const hits = new Map<Route, Hit[]>();
  const cached = new Set<number>();
  const add = (route: Route, hit: Hit) => {
    const list = hits.get(route);
    if (list) list.push(hit);
    else hits.set(route, [hit]);
  };
  for (let source = 0; source < graph.nodeCount; source++) {
    const owner = tree.owner[source] as number;
    const kind = kinds[source];
    if (owner === Owner.unreached || kind === Kind.engine || kind === Kind.module || !isSource(source)) continue;
    // Among the objects that only V8 and native code retain, only native handles are of interest.
    if (owner === Owner.engine && kind !== Kind.outside) continue;
    for (let edge = graph.firstEdge(source), end = graph.endEdge(source); edge < end; edge++) {
      const target = graph.target(edge);
      if (graph.id(target) <= tree.oldUpTo || !isVisible(kinds[target]) || !graph.isOnHeap(target)) continue;
      if (tree.isBarred(target)) continue;
      const type = graph.edgeType(edge);
      if (kind === Kind.outside) {
        const isObject = graph.type(target) === NodeType.object && kinds[target] === Kind.value;
        // Count only the edge in the tree: native code refers to one object many times, and also to
        // objects that JavaScript retains.
        if (isObject && tree.parentEdge[target] === edge) add(routes.of(target), { source, edge, target });
        continue;
      }
      const first = tree.firstOwnerOf(source, edge);
      if (first === Owner.engine) continue;
      if (type === EdgeType.property && graph.name(target) === 'Module' && /[\\/]/.test(graph.edgeName(edge)))
        cached.add(target);
      add(routes.across(source, edge, Math.max(owner, first)), { source, edge, target });
    }
    if (kind !== Kind.value) continue;
    for (const target of routes.newKeys.of(source).values()) {
      if (!tree.isBarred(target)) add(routes.extend(routes.of(source), KEY, owner), { source, edge: NONE, target });
    }
  }
  if (cached.size === 0) return hits;
  for (const [route, list] of hits) {
    const kept = list.filter(
      (hit) => graph.name(hit.source) !== 'Array' || !isCachedModule(routes, hit.target, cached),
    );
    if (kept.length < list.length) hits.set(route, kept);
  }
  return hits;
}

export function distinctTargets(hits: Hit[]): number[] {
  return [...new Set(hits.map((hit) => hit.target))];
}
