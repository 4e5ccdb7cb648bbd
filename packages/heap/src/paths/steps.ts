import type { HolderTree } from '../ownership/holder-tree.ts';
import { Link } from '../ownership/links.ts';
import { Kind } from '../ownership/node-kinds.ts';
import { NONE } from '../snapshot/graph.ts';
import { EdgeType, NodeType } from '../snapshot/layout.ts';
import { classNameOf } from './class-names.ts';
import { isMapKey } from './collections.ts';
import type { NewKeys } from './new-keys.ts';

/** Any element or entry of a collection. */
export const ENTRY = '[]';
/** Any key of a Map or dictionary. */
export const KEY = '[key]';
/** Any pending reaction of a promise. */
export const REACTIONS = '(pending reactions)';
/** From a function to its variables. */
export const SCOPE = '(scope)';
/** A prefix, followed by the variable's position. Its name is costly to find, so that waits until it is shown. */
export const BLOCK_VARIABLE = 'block variable ';
/** An edge that the user does not see as a step, such as the one from a Map to its table. */
export const SILENT = '';

const INTERNAL_STEPS: Record<string, string> = {
  context: SCOPE,
  previous: SILENT,
  reactions_or_result: '(result)',
  bound_this: '(bound this)',
  bound_function: '(bound function)',
  buffer: '.buffer',
  receiver: '(this)',
};

export function isEntryStep(step: string): boolean {
  return step === ENTRY || step === KEY;
}

/** Names an edge so that all entries of one collection share a name: `.field`, `variable`, `[]` or `(something)`. */
export function stepOf(tree: HolderTree, newKeys: NewKeys, source: number, edge: number): string {
  const { graph, kinds, links } = tree.model;
  const target = graph.target(edge);
  const type = graph.edgeType(edge);
  if (kinds[source] === Kind.outside) return `(${classNameOf(tree.model, target).replace(/^\((.*)\)$/, '$1')})`;
  if (kinds[target] === Kind.storage) return SILENT;
  if (kinds[target] === Kind.reaction) return kinds[source] === Kind.reaction ? SILENT : REACTIONS;
  if (type === EdgeType.element) return ENTRY;
  if (type === EdgeType.context) return graph.edgeName(edge);
  if (type === EdgeType.property) {
    return newKeys.of(source).has(graph.edgeNameIndex(edge)) ? ENTRY : `.${graph.edgeName(edge)}`;
  }
  if (type === EdgeType.hidden && kinds[source] === Kind.scope) return `${BLOCK_VARIABLE}${graph.edgeName(edge)}`;
  if (type === EdgeType.shortcut) return '(bound argument)';
  if (kinds[source] === Kind.storage) {
    const edgeIn = tree.parentEdge[source] as number;
    const store = edgeIn === NONE ? '' : graph.edgeName(edgeIn);
    if (store === 'table') return isMapKey(graph, source, edge) ? KEY : ENTRY;
    return store === 'parameters_and_registers' ? '(local variable)' : '(internal)';
  }
  if (kinds[source] === Kind.reaction) return graph.type(target) === NodeType.closure ? '(handler)' : '(next promise)';
  if (graph.name(source) === 'system / JSProxy') return '(proxied)';
  if (type === EdgeType.hidden) return '(internal)';
  if (links.of(source, edge) === Link.weakEntry) return '(WeakMap value)';
  const name = graph.edgeName(edge);
  if (Object.hasOwn(INTERNAL_STEPS, name)) return INTERNAL_STEPS[name] as string;
  return /^\d+$/.test(name) ? '(internal)' : `(${name})`;
}
