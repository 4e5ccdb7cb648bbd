import type { HeapModel } from '../ownership/heap-model.ts';
import { Kind } from '../ownership/node-kinds.ts';
import { NONE } from '../snapshot/graph.ts';
import { NodeType } from '../snapshot/layout.ts';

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
  // jsdom has a hidden twin behind each node that the user sees.
  if (name.endsWith('Impl') && graph.property(node, '<symbol wrapper>') !== NONE) return name.slice(0, -'Impl'.length);
  return name.replace(/^(Node|system) \/ /, '') || 'Object';
}
