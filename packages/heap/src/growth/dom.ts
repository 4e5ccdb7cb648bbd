import { classNameOf } from '../paths/class-names.ts';
import type { Routes } from '../paths/routes.ts';
import { spell } from '../paths/spelling.ts';
import { type HeapGraph, NONE } from '../snapshot/graph.ts';
import { isDomScript } from './dom-environment.ts';
import type { GrowingLink } from './growing-link.ts';

// jsdom keeps each node's relatives in a record beside it, and its listeners in lists by event name. The shortest
// way to either is through whichever of jsdom's caches happens to be warm, so they are shown as the DOM has them.

const RELATIVES = '<symbol DOM SymbolTree>';
const DEEPEST_DOM = 10_000;

function parentOf(graph: HeapGraph, node: number): number {
  const parent = graph.property(graph.property(node, RELATIVES), 'parent');
  return graph.property(parent, RELATIVES) === NONE ? NONE : parent;
}

/** True when both are jsdom nodes, so that one holds the other as a tree does. */
export function isRelativeOf(graph: HeapGraph, node: number, holder: number): boolean {
  return [node, holder].every((one) => graph.name(one) === 'SymbolTreeNode' || graph.property(one, RELATIVES) !== NONE);
}

function isInDocument(graph: HeapGraph, node: number): boolean {
  for (let at = node, depth = 0; at !== NONE && depth < DEEPEST_DOM; at = parentOf(graph, at), depth++) {
    if (graph.name(at) === 'DocumentImpl') return true;
  }
  return false;
}

function isWindow(graph: HeapGraph, target: number): boolean {
  const global = graph.property(target, '_globalObject');
  return graph.property(global, '<symbol impl>') === target;
}

function childNodes({ tree }: Routes, link: GrowingLink): GrowingLink | undefined {
  const { graph } = tree.model;
  const children = link.hits.map((hit) => {
    // The head may be a node's record of relatives, which only its node refers to.
    const isRecord = graph.name(hit.target) === 'SymbolTreeNode';
    return { ...hit, target: isRecord ? (tree.parent[hit.target] as number) : hit.target };
  });
  const added = children.filter(({ target }) => {
    const parent = parentOf(graph, target);
    return parent !== NONE && graph.id(parent) <= tree.oldUpTo && graph.id(target) > tree.oldUpTo;
  });
  const holder = added[0] ? parentOf(graph, added[0].target) : NONE;
  if (!isInDocument(graph, holder)) return undefined;
  const links = [{ name: '(child nodes)', type: classNameOf(tree.model, holder) }];
  return { shape: 'collection', holder, hits: added, path: { root: 'document', links } };
}

function listeners({ tree }: Routes, link: GrowingLink): GrowingLink | undefined {
  const { model, parent, parentEdge } = tree;
  const { graph } = model;
  const byEvent = parent[link.holder] as number;
  const target = byEvent === NONE ? NONE : (parent[byEvent] as number);
  if (target === NONE || graph.edgeName(parentEdge[byEvent] as number) !== '_eventListeners') return undefined;
  const hits = link.hits.map((hit) => {
    const listener = graph.property(graph.property(hit.target, 'callback'), 'objectReference');
    return listener === NONE || graph.id(listener) <= tree.oldUpTo ? hit : { ...hit, target: listener };
  });
  const root = isWindow(graph, target) ? 'window' : isInDocument(graph, target) && 'document';
  if (!root) return { ...link, hits };
  const name = `(${graph.edgeName(parentEdge[link.holder] as number)} listeners)`;
  return {
    ...link,
    hits,
    path: { root, links: [{ name, type: root === 'window' ? 'Window' : classNameOf(model, target) }] },
  };
}

function fieldOfNode(routes: Routes, link: GrowingLink): GrowingLink | undefined {
  const { model, parent, parentEdge } = routes.tree;
  const node = parent[link.holder] as number;
  const last = link.path.links.at(-1);
  if (link.shape !== 'collection' || node === NONE || !last || !isDomScript(link.path.root)) return undefined;
  const twin = model.graph.property(node, '<symbol impl>');
  if (!isInDocument(model.graph, twin === NONE ? node : twin)) return undefined;
  const name = `(${classNameOf(model, node)})${spell(routes, node, parentEdge[link.holder] as number)}`;
  return { ...link, path: { root: 'document', links: [{ name, type: last.type }] } };
}

/** The same growth in the DOM's terms, if it is inside jsdom. A user's own list of nodes stays as it is. */
export function inDomTerms(routes: Routes, link: GrowingLink): GrowingLink {
  const { graph } = routes.tree.model;
  const isAmongRelatives = link.hits.some(
    ({ source, target }) => graph.name(source) === 'SymbolTreeNode' || graph.name(target) === 'SymbolTreeNode',
  );
  return (isAmongRelatives ? childNodes(routes, link) : listeners(routes, link)) ?? fieldOfNode(routes, link) ?? link;
}
