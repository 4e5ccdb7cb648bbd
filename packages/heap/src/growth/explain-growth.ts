import { Owner } from '../ownership/holder-tree.ts';
import { routesOf } from '../paths/path-to.ts';
import type { Route, Routes } from '../paths/routes.ts';
import { SILENT } from '../paths/steps.ts';
import type { HeapGraph } from '../snapshot/graph.ts';
import { type Growth, type IdWindow, isIn, leastPerWindow } from './growth.ts';
import { reportClusters } from './report-clusters.ts';
import { type Cluster, distinctTargets, type Hit, tally } from './tally.ts';

/**
 * Follows a chain onward from its early links. A doubly linked list is reached from both ends, so
 * the links that were added later may have been sorted into another route.
 */
function linksOnwardFrom(routes: Routes, route: Route, heads: number[]): number[] {
  const { tree } = routes;
  const { graph } = tree.model;
  const reached = new Set(heads);
  for (const node of reached) {
    for (let edge = graph.firstEdge(node); edge < graph.endEdge(node); edge++) {
      const target = graph.target(edge);
      if (graph.id(target) <= tree.oldUpTo || tree.firstOwnerOf(node, edge) > Math.min(route.owner, Owner.runner))
        continue;
      const step = routes.step(node, edge);
      if (step === SILENT || route.cycle?.steps.has(step)) reached.add(target);
    }
  }
  const names = new Set(heads.map((head) => graph.nameIndex(head)));
  return [...reached].filter((node) => names.has(graph.nameIndex(node)));
}

function gainedLate(routes: Routes, route: Route, all: Hit[], early: Hit[], late: IdWindow): boolean {
  const { graph } = routes.tree.model;
  const countLate = (nodes: number[]) => nodes.filter((node) => isIn(late, graph.id(node))).length;
  // A chain's first link is counted on the route that leads to the chain, so expect one fewer here.
  const least = Math.max(1, leastPerWindow(late) - (route.cycle ? 1 : 0));
  if (countLate(distinctTargets(all)) >= least) return true;
  return route.cycle !== undefined && countLate(linksOnwardFrom(routes, route, distinctTargets(early))) >= least;
}

export function withoutDescendants(clusters: Cluster[]): Cluster[] {
  const growing = new Set(clusters.map((cluster) => cluster.route));
  return clusters.filter(({ route }) => {
    for (let above = route.parent; above; above = above.parent) if (growing.has(above)) return false;
    return true;
  });
}

/**
 * For each early window, lists the holders that still retain its objects and that also gained
 * objects in the late window, largest first. Both conditions are needed to rule out bounded caches:
 * one that evicts has lost the early objects, and one that stops when it is full gains no late
 * ones.
 */
export function explainGrowth(graph: HeapGraph, early: IdWindow[], late: IdWindow): Growth[][] {
  if (early.length === 0) return [];
  const routes = routesOf(graph, Math.min(...early.map((window) => window.after)), false);
  const hitsByRoute = tally(routes);
  return early.map((window) => {
    const clusters: Cluster[] = [];
    for (const [route, all] of hitsByRoute) {
      if (all.length <= leastPerWindow(window)) continue;
      const hits = all.filter((hit) => isIn(window, graph.id(hit.target)));
      if (distinctTargets(hits).length < leastPerWindow(window) || !gainedLate(routes, route, all, hits, late))
        continue;
      clusters.push({ route, hits, links: distinctTargets(all).length });
    }
    return reportClusters(routes, withoutDescendants(clusters), window);
  });
}
