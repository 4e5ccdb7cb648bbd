import { Kind } from '../ownership/node-kinds.ts';
import { classNameOf } from '../paths/class-names.ts';
import { entryCount } from '../paths/collections.ts';
import { holderPath, lapLink, type RawHolderPath } from '../paths/holder-path.ts';
import type { Cycle, Routes } from '../paths/routes.ts';
import { spell, spellProperty } from '../paths/spelling.ts';
import { isEntryStep, KEY, REACTIONS } from '../paths/steps.ts';
import { NONE } from '../snapshot/graph.ts';
import { type Growth, type IdWindow, leastPerWindow } from './growth.ts';
import type { Cluster, Hit } from './tally.ts';

/** The holder that a cluster of new objects is attached to. The last link of `path` is the one that grows. */
export interface GrowingLink {
  shape: Growth['shape'];
  holder: number;
  path: RawHolderPath;
  entries?: number;
  /** The hits that are the link's own, and not references among the new objects. */
  hits: Hit[];
}

export function largestGroup<Item, Key>(items: Item[], keyOf: (item: Item) => Key): Item[] {
  const groups = new Map<Key, Item[]>();
  let largest: Item[] = [];
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key) ?? [];
    groups.set(key, group);
    if (group.push(item) > largest.length) largest = group;
  }
  return largest;
}

function stepOfHit(routes: Routes, hit: Hit): string {
  return hit.edge === NONE ? KEY : routes.step(hit.source, hit.edge);
}

function collection(routes: Routes, holder: number, hits: Hit[]): GrowingLink {
  return {
    shape: 'collection',
    holder,
    hits,
    path: holderPath(routes, holder),
    entries: entryCount(routes.tree.model, holder),
  };
}

function reactions(routes: Routes, hits: Hit[]): GrowingLink {
  const { tree } = routes;
  let promise = (hits[0] as Hit).source;
  while (tree.model.kinds[promise] === Kind.reaction && tree.parent[promise] !== NONE)
    promise = tree.parent[promise] as number;
  const link = collection(routes, promise, hits);
  link.path.links.push({ name: REACTIONS, type: 'PromiseReaction' });
  return link;
}

/**
 * Picks a reference from inside the chain, so that the path can show the step that repeats. The
 * reference that leads into the chain does not show that step, so it is the last resort.
 */
function hitWithin(routes: Routes, { hits }: Cluster, cycle: Cycle): Hit {
  const inTree = hits.filter(({ edge, target }) => routes.tree.parentEdge[target] === edge);
  return inTree.find(({ source }) => routes.of(source).cycle === cycle) ?? inTree[0] ?? (hits[0] as Hit);
}

function chain(routes: Routes, cluster: Cluster, cycle: Cycle): GrowingLink {
  const { tree } = routes;
  const { graph } = tree.model;
  const { source, target } = hitWithin(routes, cluster, cycle);
  const lineage = tree.lineage(tree.parent[target] === source ? target : source);
  const holder = lineage.find((node) => routes.of(node) === cycle.start) ?? source;
  const path = holderPath(routes, holder);
  const end = lineage.length - 1;
  const lastRoute = routes.of(lineage[end] as number);
  const lapStart = lineage.findLastIndex((node, index) => index < end && routes.of(node) === lastRoute);
  if (lapStart >= 0 && !graph.isString(holder)) {
    const link = lapLink(routes, lineage.slice(lapStart + 1), classNameOf(tree.model, target));
    // The sample took one branch of a tree, or one direction of a list, by chance. Name them all.
    const fields = [...cycle.steps].filter((step) => step.startsWith('.')).sort();
    if (lapStart === end - 1 && fields.length > 1)
      link.name = `${fields.map((step) => spellProperty(step.slice(1))).join(' or ')}…`;
    path.links.push(link);
  }
  return { shape: 'chain', holder, path, entries: cluster.links, hits: cluster.hits };
}

function field(routes: Routes, hits: Hit[], shape: Growth['shape']): GrowingLink {
  const { source, edge, target } = hits[0] as Hit;
  const { tree } = routes;
  if (tree.parentEdge[target] === edge) return { shape, holder: source, hits, path: holderPath(routes, target) };
  const path = holderPath(routes, source);
  const word = spell(routes, source, edge);
  const type = classNameOf(tree.model, target);
  const last = path.links.at(-1);
  if (last && /^[.[]/.test(word)) Object.assign(last, { name: last.name + word, type });
  else path.links.push({ name: word.replace(/^\./, '') || '(scope)', type });
  return { shape, holder: source, hits, path };
}

/**
 * Recognises a chain after a single run, when it has gained only one link. The new link is either
 * appended to the old links, or put in front of them and now retains them.
 */
function extendsChain(routes: Routes, { route, hits }: Cluster): boolean {
  const { tree } = routes;
  const { graph } = tree.model;
  const { source, target } = hits[0] as Hit;
  const shape = graph.internal(target, 'map');
  const isOldTwin = (node: number) => graph.id(node) <= tree.oldUpTo && graph.internal(node, 'map') === shape;
  if (graph.isString(target)) return false;
  for (let edge = graph.firstEdge(target); edge < graph.endEdge(target); edge++) {
    const next = graph.target(edge);
    if (tree.parent[next] === target && isOldTwin(next) && routes.of(next) === route) return true;
  }
  // Require two old links above the new one, or any parent that gained a child would count as a
  // chain.
  const before = tree.parent[source] as number;
  return before !== NONE && isOldTwin(source) && isOldTwin(before) && routes.of(before) === route;
}

export function growingLinkOf(routes: Routes, cluster: Cluster, window: IdWindow): GrowingLink {
  const { tree } = routes;
  const { hits, route } = cluster;
  const first = hits[0] as Hit;
  if (tree.model.kinds[first.target] === Kind.reaction) return reactions(routes, hits);
  const entries = hits.filter((hit) => isEntryStep(stepOfHit(routes, hit)));
  const together = largestGroup(entries, (hit) => tree.holderOf(hit.source));
  const holder = together[0] ? tree.holderOf(together[0].source) : NONE;
  if (together.length >= leastPerWindow(window))
    return collection(routes, holder, route.cycle && window.runs > 1 ? together : entries);
  const isChain = window.runs > 1 || extendsChain(routes, cluster);
  if (isChain && route.cycle) return chain(routes, cluster, route.cycle);
  if (holder !== NONE) return collection(routes, holder, entries);
  return field(routes, hits, window.runs > 1 ? 'collection' : 'slot');
}
