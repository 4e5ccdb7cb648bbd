import { groupBy, isUsersOrigin, type RawFrame } from '@leaktight/model';
import { type HeapModel, modelOf } from '../ownership/heap-model.ts';
import { Kind } from '../ownership/node-kinds.ts';
import { type HeapGraph, NONE } from '../snapshot/graph.ts';
import { NodeType } from '../snapshot/layout.ts';
import { type Crossing, findCrossings, type NamedRoot } from './crossings.ts';
import { OUTSIDE, Realms } from './realms.ts';
import { eachStrongEdge, isPassable } from './strong-edges.ts';

/*
 * Anything from a sandbox keeps all of it. So a cause is one place outside that refers into several sandboxes: a list
 * with an entry from each, or a slot whose value refers to the one that it replaced, as a wrapper does to what it wraps.
 */

/** How far to search from a wrapper for the function that it wraps: a few scopes, and at most an object or two. */
const NEAR_STEPS = 6;
const NEAR_NODES = 5000;

export interface SandboxKeeper {
  crossing: Crossing;
  /** The project's or a dependency's function that is retained there, or the nearest one to the retained value. */
  code: RawFrame | undefined;
  /** Indexes into the list of sandboxes. */
  sandboxes: number[];
}

interface Neighbourhood {
  code: number;
  /** The nodes of other sandboxes that are close by, with their distance. */
  others: Map<number, number>;
}

function neighbourhoodOf(model: HeapModel, realms: Realms, start: number): Neighbourhood {
  const { graph, kinds, scripts } = model;
  const home = realms.of(start);
  const found: Neighbourhood = { code: NONE, others: new Map() };
  const distances = new Map([[start, 0]]);
  for (const [node, distance] of distances) {
    const isUsers = isUsersOrigin(scripts.originOf(node));
    if (found.code === NONE && isUsers && graph.type(node) === NodeType.closure) found.code = node;
    if (distance === NEAR_STEPS || distances.size > NEAR_NODES) continue;
    eachStrongEdge(model, node, (target) => {
      if (distances.has(target) || kinds[target] === Kind.global || !isPassable(model, target)) return;
      const realm = realms.of(target);
      if (realm === home || kinds[target] === Kind.storage) distances.set(target, distance + 1);
      else if (realm !== OUTSIDE && !found.others.has(target)) found.others.set(target, distance + 1);
    });
  }
  return found;
}

function isSameSource(graph: HeapGraph, one: number, other: number): boolean {
  if (graph.scriptId(one) === NONE || graph.scriptId(other) === NONE) return false;
  const [first, second] = [graph.position(one), graph.position(other)];
  return first.line === second.line && first.column === second.column && graph.name(one) === graph.name(other);
}

/**
 * Groups the references that keep sandboxes alive by their cause. `placeOf` names the place that a
 * reference starts from, or returns undefined to ignore the reference.
 */
export function findSandboxKeepers(
  graph: HeapGraph,
  sandboxIds: number[],
  roots: NamedRoot[],
  placeOf: (crossing: Crossing) => string | undefined,
): SandboxKeeper[] {
  const model = modelOf(graph);
  const realms = new Realms(model, sandboxIds);
  const known = new Map<number, Neighbourhood>();
  function near(node: number): Neighbourhood {
    if (!known.has(node)) known.set(node, neighbourhoodOf(model, realms, node));
    return known.get(node) as Neighbourhood;
  }

  /**
   * Finds the values from earlier sandboxes that this wrapper replaced. One scope may hold the
   * originals of several wrappers, so prefer a function with the same source position, and
   * otherwise take those that are nearest to this one.
   */
  function replacedBy(value: number): number[] {
    const others = [...near(value).others];
    const twins = others.filter(([other]) => isSameSource(graph, value, other));
    const isOnlyItsOwn = ([other, distance]: [number, number]) =>
      crossings.every(({ value: rival }) => {
        const rivalDistance = rival === value ? undefined : near(rival).others.get(other);
        return rivalDistance === undefined || (rivalDistance >= distance && !isSameSource(graph, rival, other));
      });
    return (twins.length > 0 ? twins : others.filter(isOnlyItsOwn)).map(([other]) => other);
  }

  function codeOf({ value }: Crossing): RawFrame | undefined {
    const { code } = near(value);
    if (code === NONE) return undefined;
    return { functionName: graph.name(code), url: model.scripts.urlOf(code), ...graph.position(code) };
  }

  function keeperOf(alike: Crossing[]): SandboxKeeper {
    const held = new Set(alike.map(({ value }) => value));
    for (const value of held) for (const replaced of replacedBy(value)) held.add(replaced);
    const crossing = alike.findLast(codeOf) ?? (alike.at(-1) as Crossing);
    const sandboxes = [...new Set([...held].map((value) => realms.of(value)))].sort((a, b) => a - b);
    return { crossing, code: codeOf(crossing), sandboxes };
  }

  const crossings = findCrossings(model, realms, roots).filter((crossing) => placeOf(crossing) !== undefined);
  // Within one place, each function that was added from several sandboxes is a cause of its own.
  // All the remaining references together count as one more cause.
  return [...groupBy(crossings, (crossing) => placeOf(crossing) ?? '').values()].flatMap((inPlace) => {
    const byCode = [...groupBy(inPlace, (crossing) => JSON.stringify(codeOf(crossing) ?? null)).values()];
    const repeated = byCode.filter((alike) => keeperOf(alike).sandboxes.length > 1);
    const others = byCode.filter((alike) => !repeated.includes(alike)).flat();
    return [...repeated, ...(others.length > 0 ? [others] : [])].map(keeperOf);
  });
}

/** The bytes that would be freed if these sandboxes were. */
export function bytesKeptBy(graph: HeapGraph, sandboxIds: number[]): number {
  const model = modelOf(graph);
  const realms = new Realms(model, sandboxIds);
  const reached = new Uint8Array(graph.nodeCount);
  const [free, behind] = [[0], [] as number[]];
  let bytes = 0;
  for (const queue of [free, behind]) {
    for (const node of queue) {
      if (queue === behind) bytes += graph.selfSize(node);
      eachStrongEdge(model, node, (target) => {
        if (reached[target]) return;
        reached[target] = 1;
        (realms.of(target) === OUTSIDE ? queue : behind).push(target);
      });
    }
  }
  return bytes;
}
