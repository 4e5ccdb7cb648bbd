import type { HeapModel } from '../ownership/heap-model.ts';
import { Kind } from '../ownership/node-kinds.ts';
import { classNameOf } from '../paths/class-names.ts';
import { entryCount } from '../paths/collections.ts';
import { NONE } from '../snapshot/graph.ts';
import { EdgeType, NodeType } from '../snapshot/layout.ts';
import { numberOf, textOf } from '../snapshot/text.ts';
import { backingBytes, isPool } from './held.ts';

const MOST_FIELDS = 4;
const CONSTANTS = /^(true|false|null|undefined)$/;

function quoted(model: HeapModel, node: number, limit: number): string {
  const text = textOf(model.graph, node, limit + 1);
  return JSON.stringify(text.length > limit ? `${text.slice(0, limit)}…` : text);
}

/** Node 20 names `true` and its like only by the string they convert to. */
function constantOf({ graph }: HeapModel, node: number): string {
  if (CONSTANTS.test(graph.name(node))) return graph.name(node);
  for (let edge = graph.firstEdge(node); edge < graph.endEdge(node); edge++) {
    if (CONSTANTS.test(graph.name(graph.target(edge)))) return graph.name(graph.target(edge));
  }
  return '…';
}

function brief(model: HeapModel, node: number): string {
  const { graph, kinds } = model;
  if (graph.isString(node)) return quoted(model, node, 24);
  if (graph.type(node) === NodeType.number) return String(numberOf(graph, node) ?? '…');
  if (graph.type(node) === NodeType.closure) return `function ${graph.name(node)}`.trim();
  if (kinds[node] === Kind.engine) return constantOf(model, node);
  const className = classNameOf(model, node);
  if (className === 'Object') return '{…}';
  if (className === 'Array') return '[…]';
  const view = graph.internal(node, 'buffer');
  const bytes = view !== NONE && isPool(model, view) ? 0 : backingBytes(model, view === NONE ? node : view);
  return bytes > 0 ? `${className}(${bytes} bytes)` : className;
}

function members(model: HeapModel, node: number, type: number): string {
  const { graph } = model;
  const shown: string[] = [];
  for (let edge = graph.firstEdge(node); edge < graph.endEdge(node); edge++) {
    const isInBlock = type === EdgeType.context && graph.edgeType(edge) === EdgeType.hidden;
    if (graph.edgeType(edge) !== type && !isInBlock) continue;
    const [guess = '', ...others] = isInBlock ? model.blocks.candidates(node, edge) : [graph.edgeName(edge)];
    const name = type === EdgeType.element || others.length > 0 ? '' : guess;
    if (name === '__proto__' || /^(<symbol|[gs]et |#leaktight)/.test(name)) continue;
    // Skip the hidden field that V8 gives to instances of a class with private methods.
    if (model.kinds[graph.target(edge)] === Kind.scope) continue;
    if (shown.length === MOST_FIELDS) return `${shown.join(', ')}, …`;
    shown.push(`${name && `${name.slice(0, 30)}: `}${brief(model, graph.target(edge))}`);
  }
  return shown.join(', ');
}

/** A value in one short line, or undefined when that would only repeat its class. */
export function previewOf(model: HeapModel, node: number, oldUpTo: number): string | undefined {
  const { graph, kinds } = model;
  if (graph.isString(node)) return quoted(model, node, 60);
  const className = classNameOf(model, node);
  if (graph.type(node) === NodeType.closure || kinds[node] === Kind.scope) {
    const scope = kinds[node] === Kind.scope ? node : graph.internal(node, 'context');
    const variables =
      kinds[scope] === Kind.scope && graph.id(scope) > oldUpTo ? members(model, scope, EdgeType.context) : '';
    return variables ? `closure over { ${variables} }` : undefined;
  }
  if (graph.internal(node, 'table') !== NONE) return `${className}(${entryCount(model, node)})`;
  const isArray = className === 'Array';
  const text = members(model, node, isArray ? EdgeType.element : EdgeType.property);
  if (text) return isArray ? `[${text}]` : `${className === 'Object' ? '' : `${className} `}{ ${text} }`;
  const summary = brief(model, node);
  return summary === className || summary.includes('…') ? undefined : summary;
}
