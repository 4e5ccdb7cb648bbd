import type { HeapModel } from '../ownership/heap-model.ts';
import { Kind } from '../ownership/node-kinds.ts';
import { NONE } from '../snapshot/graph.ts';
import { EdgeType } from '../snapshot/layout.ts';
import { OUTSIDE, type Realms } from './realms.ts';
import { eachStrongEdge, isModuleScope, isPassable } from './strong-edges.ts';

/** A reference from the world outside into a sandbox. */
export interface Crossing {
  /** A core module's name, `process`, `globalThis`, or the script whose variable it starts at. */
  root: string;
  /** The variables and properties from there, without the entries of lists. */
  steps: { name: string; holder: number; value: number }[];
  value: number;
}

export interface NamedRoot {
  name: string;
  objectId: number;
}

function startingPoints(model: HeapModel, realms: Realms, named: NamedRoot[]): Map<number, string> {
  const { graph, scripts } = model;
  const roots = new Map(named.map(({ name, objectId }) => [graph.nodeWithId(objectId), name]));
  roots.delete(NONE);
  for (let node = 0; node < graph.nodeCount; node++) {
    if (!isModuleScope(model, node) || realms.of(node) !== OUTSIDE) continue;
    const origin = scripts.originOf(node);
    if (origin !== 'runner' && origin !== 'unknown') roots.set(node, scripts.urlOf(node));
  }
  return roots;
}

/**
 * Finds references into sandboxes, by a breadth-first search from Node's modules and from modules
 * loaded outside them.
 */
export function findCrossings(model: HeapModel, realms: Realms, named: NamedRoot[]): Crossing[] {
  const { graph, kinds } = model;
  const roots = startingPoints(model, realms, named);
  const parents = new Map<number, { holder: number; edge: number } | undefined>();
  for (const root of roots.keys()) parents.set(root, undefined);

  function crossingAt(value: number, last: { holder: number; edge: number }): Crossing {
    const steps: Crossing['steps'] = [];
    let top = last.holder;
    for (let link: typeof last | undefined = last; link; link = parents.get(link.holder)) {
      const type = graph.edgeType(link.edge);
      const isNamed = type === EdgeType.property || type === EdgeType.context;
      if (isNamed)
        steps.unshift({ name: graph.edgeName(link.edge), holder: link.holder, value: graph.target(link.edge) });
      top = link.holder;
    }
    return { root: roots.get(top) ?? '', steps, value };
  }

  const crossings: Crossing[] = [];
  for (const holder of parents.keys()) {
    eachStrongEdge(model, holder, (target, edge) => {
      if (parents.has(target) || !isPassable(model, target)) return;
      if (realms.of(target) === OUTSIDE) parents.set(target, { holder, edge });
      // A property's value is also in its object's storage, where it has no name.
      else if (kinds[holder] !== Kind.storage || !isPropertyStorage(holder)) {
        crossings.push(crossingAt(target, { holder, edge }));
      }
    });
  }
  return crossings;

  function isPropertyStorage(node: number): boolean {
    const parent = parents.get(node);
    return parent !== undefined && graph.edgeName(parent.edge) === 'properties';
  }
}
