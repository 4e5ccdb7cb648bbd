import type { HeapView } from '../ownership/holder-tree.ts';
import { Kind } from '../ownership/node-kinds.ts';
import { routesOf } from '../paths/path-to.ts';
import type { Routes } from '../paths/routes.ts';
import type { HeapGraph } from '../snapshot/graph.ts';
import { withoutDescendants } from './explain-growth.ts';
import { type Growth, type IdWindow, isIn, leastPerWindow } from './growth.ts';
import { reportClusters } from './report-clusters.ts';
import { type Cluster, distinctTargets, tally } from './tally.ts';

/** Groups the objects that were allocated in the window by the route on which older objects retain them. */
export function clustersSince(routes: Routes, window: IdWindow): Cluster[] {
  const { tree } = routes;
  const { graph, kinds } = tree.model;
  const isOld = (source: number) => kinds[source] === Kind.outside || graph.id(tree.holderOf(source)) <= window.after;
  const isRepeated = window.runs > 1;
  const hitsByRoute = tally(routes, (source) => isRepeated || isOld(source) || kinds[source] === Kind.reaction);
  const clusters: Cluster[] = [];
  for (const [route, all] of hitsByRoute) {
    const born = all.filter((hit) => isIn(window, graph.id(hit.target)));
    const isChain = isRepeated && route.cycle !== undefined;
    if (!isChain && !born.some((hit) => isOld(hit.source))) continue;
    const hits = born.filter((hit) => isChain || isOld(hit.source) || kinds[hit.target] === Kind.reaction);
    const count = distinctTargets(hits).length;
    if (count >= leastPerWindow(window)) clusters.push({ route, hits, links: count });
  }
  return isRepeated ? withoutDescendants(clusters) : clusters;
}

/**
 * Lists what was allocated in the window and is still retained, by holder, largest first. A window
 * of one run cannot tell a new entry from a replaced one. For a window of several runs, only
 * holders that gained about one object in each run are listed.
 */
export function growthSince(graph: HeapGraph, window: IdWindow, view?: HeapView): Growth[] {
  const routes = routesOf(graph, window.after, window.runs === 1, view);
  return reportClusters(routes, clustersSince(routes, window), window);
}
