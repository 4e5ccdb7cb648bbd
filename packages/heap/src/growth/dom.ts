import type { DomTwins } from '@leaktight/known';
import { classNameOf, TWINS } from '../paths/class-names.ts';
import type { Routes } from '../paths/routes.ts';
import { spell } from '../paths/spelling.ts';
import { type HeapGraph, NONE } from '../snapshot/graph.ts';
import { isDomScript } from './dom-environment.ts';
import type { GrowingLink } from './growing-link.ts';

// jsdom keeps a node's parent and children in a separate record, and its listeners in one list for
// each event. The shortest retainer path to either runs through whichever internal cache is filled
// at the time. So this file rewrites such paths as the page would name them: `document > (child
// nodes)`.

const DEEPEST_DOM = 10_000;

function parentOf(dom: DomTwins, graph: HeapGraph, node: number): number {
  const parent = graph.property(graph.property(node, dom.toRelatives), 'parent');
  return graph.property(parent, dom.toRelatives) === NONE ? NONE : parent;
}

/** True when both are nodes of a page, so that one holds the other as a tree does. */
export function isRelativeOf(graph: HeapGraph, node: number, holder: number): boolean {
  return TWINS.some((dom) =>
    [node, holder].every(
      (one) => graph.name(one) === dom.relativesClass || graph.property(one, dom.toRelatives) !== NONE,
    ),
  );
}

function isInDocument(dom: DomTwins, graph: HeapGraph, node: number): boolean {
  for (let at = node, depth = 0; at !== NONE && depth < DEEPEST_DOM; at = parentOf(dom, graph, at), depth++) {
    if (graph.name(at) === dom.documentClass) return true;
  }
  return false;
}

function isWindow(dom: DomTwins, graph: HeapGraph, target: number): boolean {
  const global = graph.property(target, dom.toWindow);
  return graph.property(global, dom.toTwin) === target;
}

function childNodes(dom: DomTwins, { tree }: Routes, link: GrowingLink): GrowingLink | undefined {
  const { graph } = tree.model;
  const children = link.hits.map((hit) => {
    // The head may be a node's record of relatives, which only its node refers to.
    const isRecord = graph.name(hit.target) === dom.relativesClass;
    return { ...hit, target: isRecord ? (tree.parent[hit.target] as number) : hit.target };
  });
  const added = children.filter(({ target }) => {
    const parent = parentOf(dom, graph, target);
    return parent !== NONE && graph.id(parent) <= tree.oldUpTo && graph.id(target) > tree.oldUpTo;
  });
  const holder = added[0] ? parentOf(dom, graph, added[0].target) : NONE;
  if (!isInDocument(dom, graph, holder)) return undefined;
  const links = [{ name: '(child nodes)', type: classNameOf(tree.model, holder) }];
  return { shape: 'collection', holder, hits: added, path: { root: 'document', links } };
}

function listeners(dom: DomTwins, { tree }: Routes, link: GrowingLink): GrowingLink | undefined {
  const { model, parent, parentEdge } = tree;
  const { graph } = model;
  const byEvent = parent[link.holder] as number;
  const target = byEvent === NONE ? NONE : (parent[byEvent] as number);
  if (target === NONE || graph.edgeName(parentEdge[byEvent] as number) !== dom.toListeners) return undefined;
  const hits = link.hits.map((hit) => {
    const listener = graph.property(graph.property(hit.target, dom.toCallback[0]), dom.toCallback[1]);
    return listener === NONE || graph.id(listener) <= tree.oldUpTo ? hit : { ...hit, target: listener };
  });
  const root = isWindow(dom, graph, target) ? 'window' : isInDocument(dom, graph, target) && 'document';
  if (!root) return { ...link, hits };
  const name = `(${graph.edgeName(parentEdge[link.holder] as number)} listeners)`;
  return {
    ...link,
    hits,
    path: { root, links: [{ name, type: root === 'window' ? 'Window' : classNameOf(model, target) }] },
  };
}

function fieldOfNode(dom: DomTwins, routes: Routes, link: GrowingLink): GrowingLink | undefined {
  const { model, parent, parentEdge } = routes.tree;
  const node = parent[link.holder] as number;
  const last = link.path.links.at(-1);
  if (link.shape !== 'collection' || node === NONE || !last || !isDomScript(link.path.root)) return undefined;
  const twin = model.graph.property(node, dom.toTwin);
  if (!isInDocument(dom, model.graph, twin === NONE ? node : twin)) return undefined;
  const name = `(${classNameOf(model, node)})${spell(routes, node, parentEdge[link.holder] as number)}`;
  return { ...link, path: { root: 'document', links: [{ name, type: last.type }] } };
}

/** Restates a growth in the DOM's terms, if it is inside a DOM library. A user's own list of nodes is left as it is. */
export function inDomTerms(routes: Routes, link: GrowingLink): GrowingLink {
  return TWINS.flatMap((dom) => inTermsOf(dom, routes, link) ?? [])[0] ?? link;
}

function inTermsOf(dom: DomTwins, routes: Routes, link: GrowingLink): GrowingLink | undefined {
  const { graph } = routes.tree.model;
  const isAmongRelatives = link.hits.some(
    ({ source, target }) => graph.name(source) === dom.relativesClass || graph.name(target) === dom.relativesClass,
  );
  return (
    (isAmongRelatives ? childNodes(dom, routes, link) : listeners(dom, routes, link)) ?? fieldOfNode(dom, routes, link)
  );
}
