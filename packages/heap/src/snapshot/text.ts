import { type HeapGraph, NONE } from './graph.ts';
import { NodeType } from './layout.ts';

/** Bounds the walk on a damaged snapshot whose pieces form a loop. */
const MAX_PIECES = 1 << 20;

/** The start of a string's text, joined from its pieces. A slice's offset is not recorded, so it reads as "…". */
export function textOf(graph: HeapGraph, node: number, limit: number): string {
  let text = '';
  const pending = [node];
  for (let steps = 0; pending.length > 0 && text.length < limit && steps < MAX_PIECES; steps++) {
    const piece = pending.pop() as number;
    if (piece === NONE) continue;
    const type = graph.type(piece);
    if (type === NodeType.string) text += graph.name(piece);
    else if (type === NodeType['sliced string']) text += '…';
    else if (type === NodeType['concatenated string']) {
      pending.push(graph.internal(piece, 'second'), graph.internal(piece, 'first'));
    }
  }
  return text.slice(0, limit);
}

/** The value of a number, when the snapshot was taken with numeric values. */
export function numberOf(graph: HeapGraph, node: number): number | undefined {
  if (node === NONE || graph.type(node) !== NodeType.number) return undefined;
  const value = graph.internal(node, 'value');
  return value === NONE ? undefined : Number(graph.name(value));
}
