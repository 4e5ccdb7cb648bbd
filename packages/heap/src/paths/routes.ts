import type { HolderTree } from '../ownership/holder-tree.ts';
import { Kind } from '../ownership/node-kinds.ts';
import { NONE } from '../snapshot/graph.ts';
import { NodeType } from '../snapshot/layout.ts';
import type { NewKeys } from './new-keys.ts';
import { isEntryStep, SILENT, stepOf } from './steps.ts';

/** The part of a route that repeats in a linked structure. */
export interface Cycle {
  /** Where the first lap begins. */
  start: Route;
  steps: Set<string>;
}

/** A holder path with indexes, keys and repetition taken out, such as `users[].orders[]` or `latest(.previous)*`. */
export class Route {
  readonly parent: Route | undefined;
  readonly step: string;
  readonly owner: number;
  next: Map<string, Route> | undefined;
  cycle: Cycle | undefined;

  constructor(parent: Route | undefined, step: string, owner: number) {
    this.parent = parent;
    this.step = step;
    this.owner = owner;
  }
}

/** The most steps that one lap of a chain may take. */
const LONGEST_LAP = 20;
/** Further apart than this, two objects of one hidden class are more likely unrelated than linked. */
const FURTHEST_TWIN = 6;
const DEEPEST_NESTING = 4;
const BUILT_IN_HOLDERS = new Set(['Array', 'Map', 'Set', 'WeakMap', 'WeakSet', 'Promise', 'Generator']);

/** Gives each node its route. Objects that accumulate in one place share a route, whatever structure holds them. */
export class Routes {
  readonly tree: HolderTree;
  readonly newKeys: NewKeys;
  readonly #routes: Route[] = [];
  /** For each node, one more than its index in `#routes`. */
  readonly #routeAt: Uint32Array;
  readonly #shapes: Int32Array;

  constructor(tree: HolderTree, newKeys: NewKeys) {
    this.tree = tree;
    this.newKeys = newKeys;
    this.#routeAt = new Uint32Array(tree.parent.length);
    this.#shapes = new Int32Array(tree.parent.length);
  }

  step(source: number, edge: number): string {
    return stepOf(this.tree, this.newKeys, source, edge);
  }

  of(node: number): Route {
    const { parent, parentEdge, owner } = this.tree;
    const unknown: number[] = [];
    for (let at = node; at !== NONE && !this.#routeAt[at]; at = parent[at] as number) unknown.push(at);
    for (const at of unknown.reverse()) {
      const source = parent[at] as number;
      const route =
        source === NONE
          ? new Route(undefined, SILENT, owner[at] as number)
          : this.across(source, parentEdge[at] as number, owner[at] as number);
      this.#routeAt[at] = this.#routes.push(route);
    }
    return this.#routes[(this.#routeAt[node] as number) - 1] as Route;
  }

  /** The route that an edge's target has through that edge, which need not be its edge in the tree. */
  across(source: number, edge: number, owner: number): Route {
    const from = this.of(source);
    const step = this.step(source, edge);
    const twin = from.owner === owner ? this.#twinAbove(source, this.tree.model.graph.target(edge)) : NONE;
    if (twin === NONE) return this.extend(from, step, owner);
    const top = this.of(twin);
    const cycle = top.cycle ?? { start: top, steps: new Set() };
    for (let at = source; at !== twin; at = this.tree.parent[at] as number) join(this.of(at), cycle);
    top.cycle = cycle;
    cycle.steps.add(step);
    return top;
  }

  extend(from: Route, step: string, owner: number): Route {
    if (step === SILENT && owner === from.owner) return from;
    const name = owner === from.owner ? step : `${owner}:${step}`;
    from.next ??= new Map();
    let route = from.next.get(name);
    if (!route) {
      route = closeLap(new Route(from, step, owner));
      from.next.set(name, route);
    }
    return route;
  }

  /** Finds a nearby retainer with the same hidden class as the target. Two such twins are links of one list or tree. */
  #twinAbove(source: number, target: number): number {
    const shape = this.#shapeOf(target);
    if (shape === NONE) return NONE;
    const { parent, owner } = this.tree;
    let at = source;
    for (let steps = 0; steps < FURTHEST_TWIN && at !== NONE && owner[at] === owner[source]; steps++) {
      if (this.#shapeOf(at) === shape) return at;
      at = parent[at] as number;
    }
    return NONE;
  }

  #shapeOf(node: number): number {
    this.#shapes[node] ||= this.#findShape(node);
    return this.#shapes[node];
  }

  #findShape(node: number): number {
    const { graph, kinds } = this.tree.model;
    if (graph.type(node) !== NodeType.object || kinds[node] !== Kind.value) return NONE;
    if (BUILT_IN_HOLDERS.has(graph.name(node))) return NONE;
    const shape = graph.internal(node, 'map');
    // Empty objects and dictionaries share a hidden class without being alike.
    const fields = graph.internal(shape, 'descriptors');
    return graph.endEdge(fields) - graph.firstEdge(fields) > 2 && graph.selfSize(fields) > 24 ? shape : NONE;
  }
}

function join(route: Route, cycle: Cycle): void {
  route.cycle ??= cycle;
  cycle.steps.add(route.step);
}

/** Detects a cycle. A route that ends with the same steps twice is replaced by the route that ends with them once. */
function closeLap(route: Route): Route {
  const recent: Route[] = [];
  for (
    let at: Route | undefined = route;
    at?.owner === route.owner && recent.length <= 2 * LONGEST_LAP;
    at = at.parent
  ) {
    recent.push(at);
  }
  for (let lap = 1; 2 * lap < recent.length; lap++) {
    const members = recent.slice(1, lap + 1);
    if (!recent.slice(0, lap).every(({ step }, index) => step === recent[index + lap]?.step)) continue;
    // Collections of collections are common, and are a chain only when they nest deeper than anyone would write.
    const isNesting = (length: number) => recent.slice(0, length).every(({ step }) => isEntryStep(step));
    if (isNesting(lap) && !isNesting(DEEPEST_NESTING)) continue;
    const top = recent[lap] as Route;
    const cycle = top.cycle ?? { start: recent[2 * lap] as Route, steps: new Set() };
    for (const member of members) join(member, cycle);
    return top;
  }
  return route;
}
