import { known } from '@leaktight/known';
import type { HeapModel } from '../ownership/heap-model.ts';
import { Kind } from '../ownership/node-kinds.ts';
import { NONE } from '../snapshot/graph.ts';
import { NodeType } from '../snapshot/layout.ts';

export const TWINS = known(({ heap }) => heap?.twins);

const BY_TYPE = new Map<number, string>([
  [NodeType.closure, 'Function'],
  [NodeType.regexp, 'RegExp'],
  [NodeType.number, 'number'],
  [NodeType.symbol, 'symbol'],
  [NodeType.bigint, 'bigint'],
  [NodeType.code, '(compiled code)'],
  [NodeType['object shape'], '(object shape)'],
  [NodeType.array, '(storage)'],
]);

/** The class of a node as its user would name it. V8's own kinds are in parentheses. */
export function classNameOf({ graph, kinds }: HeapModel, node: number): string {
  if (graph.isString(node)) return 'string';
  if (kinds[node] === Kind.scope) return 'Closure';
  if (kinds[node] === Kind.reaction) return 'PromiseReaction';
  const byType = BY_TYPE.get(graph.type(node));
  if (byType) return byType;
  const name = graph.name(node);
  if (graph.type(node) === NodeType.hidden) return name === 'system / JSProxy' ? 'Proxy' : '(system)';
  if (kinds[node] === Kind.global) return name.replace(/ [/(].*/s, '');
  const twin = TWINS.find(
    ({ classSuffix, toPublic }) => name.endsWith(classSuffix) && graph.property(node, toPublic) !== NONE,
  );
  if (twin) return name.slice(0, -twin.classSuffix.length);
  return name.replace(/^(Node|system) \/ /, '') || 'Object';
}
