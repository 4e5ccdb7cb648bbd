import { Owner } from '../ownership/holder-tree.ts';
import { Kind } from '../ownership/node-kinds.ts';
import type { Root } from '../ownership/roots.ts';
import { NONE } from '../snapshot/graph.ts';
import { EdgeType, NodeType } from '../snapshot/layout.ts';
import { classNameOf } from './class-names.ts';
import type { Route, Routes } from './routes.ts';
import { spell } from './spelling.ts';
import { isEntryStep } from './steps.ts';

export interface RawHolderLink {
  name: string;
  type: string;
  growsBy?: number;
}

export interface RawHolderPath {
  /** A script's path, file URL or `node:` name; or `globalThis`, `process` or `V8`. */
  root: string;
  links: RawHolderLink[];
}

/** Paths up to this many nodes are shown whole. */
const UNFOLDED_NODES = 14;
const MOST_LINKS = 12;
/**
 * A lap is the part of a chain's path that repeats. One of up to this many characters is written
 * twice: `.next.next…`.
 */
const SHORT_LAP = 16;

/** Whether the next step is a static field of a named function or class. A path may start there, as at a variable. */
function hasStatic({ tree }: Routes, node: number, next: number | undefined): boolean {
  const { graph } = tree.model;
  if (next === undefined || graph.type(node) !== NodeType.closure || !/^[\w$]+$/.test(graph.name(node))) return false;
  return graph.edgeType(tree.parentEdge[next] as number) === EdgeType.property;
}

/**
 * The retainers of a node, starting at the last scope that is older than the growth. What retains
 * that scope does not help to explain the leak.
 */
export function rootedLineage(routes: Routes, node: number): { root: Root; nodes: number[] } {
  const { tree } = routes;
  const { graph, kinds, scripts } = tree.model;
  const nodes = tree.lineage(node);
  const root = tree.rootAt(nodes[0] as number);
  if (tree.owner[node] === Owner.engine) return { root, nodes };
  const seen = new Set<Route>();
  let start = 0;
  for (const [index, at] of nodes.entries()) {
    const isStart = kinds[at] === Kind.scope || hasStatic(routes, at, nodes[index + 1]);
    if (!isStart || graph.id(at) > tree.oldUpTo || scripts.urlOf(at) === '') continue;
    // In a chain of closures every link is a scope. Stop at the first, or the path would start
    // inside the chain.
    if (routes.of(at).cycle && seen.has(routes.of(at)) && kinds[nodes[index - 1] as number] !== Kind.scope) break;
    seen.add(routes.of(at));
    start = index;
  }
  if (start === 0) return { root, nodes };
  const scope = nodes[start] as number;
  return {
    root: {
      node: scope,
      name: scripts.urlOf(scope),
      variable: kinds[scope] === Kind.scope ? undefined : graph.name(scope),
      onStackOnly: root.onStackOnly,
    },
    nodes: nodes.slice(start),
  };
}

/** Spells one lap of a chain as a single link, such as `.next.next…`, that stands for any number of laps. */
export function lapLink(routes: Routes, lap: number[], type: string): RawHolderLink {
  const { parent, parentEdge } = routes.tree;
  const text = lap
    .map((node) => spell(routes, parent[node] as number, parentEdge[node] as number))
    .map((word) => (/^[.[]|^$/.test(word) ? word : ` → ${word}`))
    .join('');
  const laps = text.length > SHORT_LAP ? text : text + text;
  return { name: `${laps.replace(/^ → /, '')}…`, type };
}

/** Shortens a long lineage by removing the parts that repeat. The node where each began keeps one lap as a sample. */
function eraseLoops(routes: Routes, nodes: number[]): { node: number; lap?: number[] }[] {
  const kept: { node: number; lap?: number[] }[] = [];
  const positions = new Map<Route, number>();
  for (const node of nodes) {
    const route = routes.of(node);
    const position = positions.get(route);
    const parent = routes.tree.parent[node] as number;
    const isAside = position === kept.length - 1 && routes.step(parent, routes.tree.parentEdge[node] as number) === '';
    if (position === undefined || isAside || nodes.length <= UNFOLDED_NODES) {
      if (position === undefined) positions.set(route, kept.length);
      if (!isAside) kept.push({ node });
      continue;
    }
    const erased = kept.splice(position + 1).map((step) => step.node);
    for (const gone of erased) if (routes.of(gone) !== route) positions.delete(routes.of(gone));
    (kept[position] as { lap?: number[] }).lap ??= [...erased, node];
  }
  return kept;
}

/** The path to a node in the user's own words: one link for each variable, and one for each collection entered. */
export function holderPath(routes: Routes, node: number): RawHolderPath {
  const { model, parent, parentEdge } = routes.tree;
  const { root, nodes } = rootedLineage(routes, node);
  const links: RawHolderLink[] = root.variable ? [{ name: root.variable, type: classNameOf(model, root.node) }] : [];
  let isOpen = links.length > 0;
  for (const [index, { node: at, lap }] of eraseLoops(routes, nodes).entries()) {
    const [source, edge] = [parent[at] as number, parentEdge[at] as number];
    const word = index === 0 || source === NONE ? '' : spell(routes, source, edge);
    const type = classNameOf(model, at);
    const last = links.at(-1);
    if (word !== '' && model.kinds[at] !== Kind.global) {
      const continues = isOpen && last && /^[.[]/.test(word) && !isEntryStep(routes.step(source, edge));
      if (continues) Object.assign(last, { name: last.name + word, type });
      else links.push({ name: last ? word : word.replace(/^\./, ''), type });
      isOpen = true;
    }
    if (lap && !model.graph.isString(at)) {
      links.push(lapLink(routes, lap, type));
      isOpen = false;
    }
  }
  if (links.length > MOST_LINKS)
    links.splice(MOST_LINKS / 2, links.length - MOST_LINKS + 1, { name: '…', type: 'more links' });
  return { root: root.name, links };
}
