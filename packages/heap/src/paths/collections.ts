import type { HeapModel } from '../ownership/heap-model.ts';
import { Link } from '../ownership/links.ts';
import { Kind } from '../ownership/node-kinds.ts';
import { type HeapGraph, NONE } from '../snapshot/graph.ts';
import { EdgeType } from '../snapshot/layout.ts';

/**
 * The layout of V8's OrderedHashMap: three counters, the buckets, and then room for two entries per
 * bucket. An entry takes three slots: its key, its value and a link to the next entry.
 */
const COUNTERS = 3;
const MAP_ENTRY = 3;
const SLOTS_PER_MAP_BUCKET = 1 + 2 * MAP_ENTRY;
const HEADER_SLOTS = 2;

/** Where a Map's entries begin in its table, or `NONE` for the table of anything else. */
function firstMapSlot(graph: HeapGraph, table: number): number {
  for (const slotBytes of [8, 4]) {
    const buckets = (graph.selfSize(table) / slotBytes - HEADER_SLOTS - COUNTERS) / SLOTS_PER_MAP_BUCKET;
    if (Number.isInteger(buckets) && buckets >= 2 && (buckets & (buckets - 1)) === 0) return COUNTERS + buckets;
  }
  return NONE;
}

export function isMapTable(graph: HeapGraph, table: number): boolean {
  return firstMapSlot(graph, table) !== NONE;
}

export function isMapKey(graph: HeapGraph, table: number, edge: number): boolean {
  const first = firstMapSlot(graph, table);
  return first !== NONE && (Number(graph.edgeName(edge)) - first) % MAP_ENTRY === 0;
}

/** The key of the Map entry whose value this edge leads to. Small integers are not in a snapshot. */
export function mapKeyOf(graph: HeapGraph, table: number, edge: number): number {
  const isNeighbour =
    edge > graph.firstEdge(table) && Number(graph.edgeName(edge - 1)) === Number(graph.edgeName(edge)) - 1;
  return isNeighbour ? graph.target(edge - 1) : NONE;
}

function nextReaction({ graph, kinds }: HeapModel, node: number): number {
  for (let edge = graph.firstEdge(node); edge < graph.endEdge(node); edge++) {
    if (kinds[graph.target(edge)] === Kind.reaction) return graph.target(edge);
  }
  return NONE;
}

function tableEntries({ graph, links }: HeapModel, table: number): number {
  const first = firstMapSlot(graph, table);
  let entries = 0;
  let lastEntry = NONE;
  for (let edge = graph.firstEdge(table); edge < graph.endEdge(table); edge++) {
    const link = links.of(table, edge);
    if (link === Link.none) continue;
    const entry =
      first === NONE || link === Link.weakEntry ? edge : Math.floor((Number(graph.edgeName(edge)) - first) / MAP_ENTRY);
    if (entry !== lastEntry) entries++;
    lastEntry = entry;
  }
  return entries;
}

/** How many elements, entries, properties or pending reactions a snapshot shows. It omits most plain numbers. */
export function entryCount(model: HeapModel, holder: number): number {
  const { graph } = model;
  const table = graph.internal(holder, 'table');
  if (table !== NONE) return tableEntries(model, table);
  let entries = 0;
  for (let at = nextReaction(model, holder); at !== NONE && entries < graph.nodeCount; at = nextReaction(model, at))
    entries++;
  if (entries > 0) return entries;
  for (let edge = graph.firstEdge(holder); edge < graph.endEdge(holder); edge++) {
    const type = graph.edgeType(edge);
    if (type === EdgeType.element || (type === EdgeType.property && graph.edgeName(edge) !== '__proto__')) entries++;
  }
  return entries;
}

/** The bytes of the store behind an array, Map or Set. */
export function storeBytes(graph: HeapGraph, holder: number): number {
  return graph.selfSize(graph.internal(holder, 'table')) + graph.selfSize(graph.internal(holder, 'elements'));
}
