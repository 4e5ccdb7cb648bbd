import type { HeapModel } from '../ownership/heap-model.ts';
import { Link } from '../ownership/links.ts';
import { Kind } from '../ownership/node-kinds.ts';
import { NONE } from '../snapshot/graph.ts';
import { EdgeType, NodeType } from '../snapshot/layout.ts';
import { type IdWindow, isIn } from './growth.ts';

/** The default values of `Buffer.poolSize` in the supported versions of Node. */
const POOL_BYTES = [8 * 1024, 64 * 1024];
/** Newer versions of Node pad the pool to align it. */
const POOL_PADDING = 64;

/**
 * Returns the given nodes, then everything that they retain from the same window, nearest first.
 * Nodes in `counted` are left out.
 */
export function heldBy(
  model: HeapModel,
  heads: number[],
  window: IdWindow,
  { limit = Number.POSITIVE_INFINITY, counted }: { limit?: number; counted?: Set<number> } = {},
): Set<number> {
  const { graph, kinds, links } = model;
  const held = new Set(heads);
  for (const node of held) {
    for (let edge = graph.firstEdge(node), end = graph.endEdge(node); edge < end; edge++) {
      if (held.size >= limit) return held;
      const target = graph.target(edge);
      const type = graph.type(target);
      if (type === NodeType.code || type === NodeType['object shape'] || graph.edgeType(edge) === EdgeType.weak)
        continue;
      if (!graph.isOnHeap(target) || !isIn(window, graph.id(target)) || counted?.has(target)) continue;
      // Neighbours in Node's timer list, and the runner's context, are not part of the leak.
      if (kinds[target] !== Kind.value || links.of(node, edge) < Link.nodeOwned) held.add(target);
    }
  }
  return held;
}

const viewCounts = new WeakMap<HeapModel, Map<number, number>>();

function viewsOf(model: HeapModel, buffer: number): number {
  let counts = viewCounts.get(model);
  if (!counts) {
    const { graph } = model;
    counts = new Map();
    for (let edge = 0; edge < graph.edgeCount; edge++) {
      const target = graph.target(edge);
      if (graph.edgeType(edge) !== EdgeType.internal || graph.type(target) !== NodeType.object) continue;
      if (graph.edgeName(edge) === 'buffer') counts.set(target, (counts.get(target) ?? 0) + 1);
    }
    viewCounts.set(model, counts);
  }
  return counts.get(buffer) ?? 1;
}

export function backingBytes({ graph }: HeapModel, buffer: number): number {
  return graph.selfSize(graph.internal(buffer, 'backing_store'));
}

export function isPool(model: HeapModel, buffer: number): boolean {
  const bytes = backingBytes(model, buffer);
  return POOL_BYTES.some((pool) => bytes >= pool && bytes <= pool + POOL_PADDING);
}

/** A small Buffer keeps its whole pool alive, so the views of one pool share its size. */
export function bytesOf(model: HeapModel, held: Set<number>): number {
  const { graph } = model;
  const pools = new Set<number>();
  let bytes = 0;
  for (const node of held) {
    bytes += graph.selfSize(node);
    const buffer = graph.type(node) === NodeType.object ? graph.internal(node, 'buffer') : NONE;
    if (buffer === NONE || !isPool(model, buffer)) continue;
    pools.add(buffer);
    bytes += backingBytes(model, buffer) / viewsOf(model, buffer);
  }
  for (const node of held) {
    if (graph.type(node) === NodeType.object && !pools.has(node)) bytes += backingBytes(model, node);
  }
  return bytes;
}

/** Below this size, copying a slice out of its source string would save too little to advise it. */
const LEAST_SOURCE_BYTES = 1024;

/** V8 makes a slice as a pointer into its source, which then lives as long as the slice does. */
export function isMostlySlicedText(model: HeapModel, held: Set<number>): boolean {
  const { graph } = model;
  const slices = [...held].filter((node) => graph.type(node) === NodeType['sliced string']);
  const sources = new Set(slices.map((slice) => graph.internal(slice, 'parent')).filter((source) => held.has(source)));
  const bytes = bytesOf(model, sources);
  return bytes >= LEAST_SOURCE_BYTES * sources.size && 2 * bytes > bytesOf(model, held);
}
