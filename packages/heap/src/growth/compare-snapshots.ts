import { type HeapModel, modelOf } from '../ownership/heap-model.ts';
import { type HeapView, Owner } from '../ownership/holder-tree.ts';
import { Kind } from '../ownership/node-kinds.ts';
import { classNameOf } from '../paths/class-names.ts';
import { entryCount, storeBytes } from '../paths/collections.ts';
import { holderPath, rootedLineage } from '../paths/holder-path.ts';
import { routesOf } from '../paths/path-to.ts';
import type { Routes } from '../paths/routes.ts';
import { type HeapGraph, NONE } from '../snapshot/graph.ts';
import { EdgeType, NodeType } from '../snapshot/layout.ts';
import { IdIndex, sharedIdsUpTo } from '../snapshot/shared-ids.ts';
import { textOf } from '../snapshot/text.ts';
import type { Growth } from './growth.ts';
import { clustersSince } from './growth-since.ts';
import { holderClassOf } from './holder-class.ts';
import { reportClusters } from './report-clusters.ts';

const SLOT_BYTES = 8;
const COLLECTIONS = new Set(['Array', 'Map', 'Set']);
/** A snapshot records about this many characters of each string, and cuts off the rest. */
const KNOWN_TEXT = 1000;

interface Pair {
  before: HeapModel;
  after: HeapModel;
  beforeIds: IdIndex;
  afterIds: IdIndex;
}

/** True when the slot's new value is its old one with more added: a longer copy of a list or of a string. */
function outgrewOldValue({ before, after, beforeIds, afterIds }: Pair, growth: Growth): boolean {
  const [holder, value] = [afterIds.node(growth.holderId), afterIds.node(growth.objectIds[0] as number)];
  const { graph } = after;
  let edge = graph.firstEdge(holder);
  while (edge < graph.endEdge(holder) && graph.target(edge) !== value) edge++;
  if (edge === graph.endEdge(holder)) return false;
  const old = before.graph.child(beforeIds.node(growth.holderId), graph.edgeType(edge), graph.edgeName(edge));
  if (old === NONE || classNameOf(before, old) !== growth.className) return false;
  if (graph.isString(value)) {
    const [was, is] = [textOf(before.graph, old, KNOWN_TEXT), textOf(graph, value, KNOWN_TEXT)];
    const holdsOld =
      afterIds.node(before.graph.id(old)) !== NONE && graph.type(value) === NodeType['concatenated string'];
    const isLonger = is.length > was.length || holdsOld || graph.selfSize(value) > before.graph.selfSize(old);
    return was.length >= 16 && is.startsWith(was) && isLonger;
  }
  if (!COLLECTIONS.has(growth.className) || entryCount(before, old) === 0) return false;
  const store = before.graph.internal(old, 'table') === NONE ? old : before.graph.internal(old, 'table');
  const firstEntry = before.graph.firstEdge(store);
  for (let at = firstEntry; at < before.graph.endEdge(store); at++) {
    const entry = before.graph.target(at);
    const isEntry = before.kinds[entry] === Kind.value && before.graph.isOnHeap(entry);
    if (isEntry && afterIds.node(before.graph.id(entry)) === NONE) return false;
  }
  return entryCount(after, value) > entryCount(before, old);
}

/**
 * Corrects a growth's shape from the holder's size in both snapshots. A collection that is no
 * larger only had an entry replaced, so it counts as a slot. A slot whose value is a longer copy of
 * its old one is growing.
 */
function reshape(pair: Pair, growth: Growth): void {
  const last = growth.path.links.at(-1);
  const old = pair.beforeIds.node(growth.holderId);
  if (growth.shape === 'slot' && outgrewOldValue(pair, growth)) {
    growth.shape = growth.className === 'string' ? 'chain' : 'collection';
    if (last) last.growsBy = 1;
  } else if (growth.shape === 'collection' && old !== NONE && growth.entries !== undefined) {
    if (growth.entries > entryCount(pair.before, old)) return;
    growth.shape = 'slot';
    delete last?.growsBy;
  }
}

/** An array with a new element was already judged by `clustersSince`, so it must not be reported here. */
function hasNewElement(graph: HeapGraph, array: number, oldUpTo: number): boolean {
  for (let edge = graph.firstEdge(array); edge < graph.endEdge(array); edge++) {
    const element = graph.target(edge);
    if (graph.edgeType(edge) === EdgeType.element && graph.isOnHeap(element) && graph.id(element) > oldUpTo)
      return true;
  }
  return false;
}

/**
 * Finds collections that gained only numbers or old objects, which a search for new objects misses.
 * A snapshot omits small integers, so those show only when the collection's backing store has
 * grown.
 */
function grownWithoutBirths({ before, after, beforeIds }: Pair, routes: Routes, explained: Set<number>): Growth[] {
  const { graph } = after;
  const growths: Growth[] = [];
  for (let node = 0; node < graph.nodeCount; node++) {
    const owner = routes.tree.owner[node] as number;
    const isCandidate = graph.type(node) === NodeType.object && (owner === Owner.user || owner === Owner.node);
    if (!isCandidate || !COLLECTIONS.has(graph.name(node)) || explained.has(node)) continue;
    const old = beforeIds.node(graph.id(node));
    if (old === NONE || before.graph.name(old) !== graph.name(node)) continue;
    const entries = entryCount(after, node);
    const gained = entries - entryCount(before, old);
    const bytes = storeBytes(graph, node) - storeBytes(before.graph, old);
    // An array's first push reserves 17 slots that stay after a pop, so a small store proves
    // nothing.
    if (gained <= 0 && (entries > 0 || bytes <= 32 * SLOT_BYTES)) continue;
    if (hasNewElement(graph, node, routes.tree.oldUpTo)) continue;
    const count = gained > 0 ? gained : Math.round(bytes / SLOT_BYTES);
    const path = holderPath(routes, node);
    const last = path.links.at(-1);
    if (last) last.growsBy = count;
    growths.push({
      className: gained > 0 ? 'reference' : 'number',
      count,
      bytes: Math.max(bytes, count * SLOT_BYTES),
      heldObjects: 0,
      path,
      holder: holderClassOf(routes, owner, node, [node]),
      holderId: graph.id(node),
      onStackOnly: rootedLineage(routes, node).root.onStackOnly,
      shape: 'collection',
      entries: gained > 0 ? entries : undefined,
      headIds: [],
      objectIds: [graph.id(node)],
      selfSizes: [graph.selfSize(node)],
    });
  }
  return growths;
}

/** Lists what was allocated between two snapshots of one thread and is still retained, by holder, largest first. */
export function compareSnapshots(before: HeapGraph, after: HeapGraph, view?: HeapView): Growth[] {
  const [beforeIds, afterIds] = [new IdIndex(before), new IdIndex(after)];
  const window = { after: sharedIdsUpTo(before, beforeIds, after), upTo: Number.POSITIVE_INFINITY, runs: 1 };
  const pair = { before: modelOf(before), after: modelOf(after), beforeIds, afterIds };
  const routes = routesOf(after, window.after, true, view);
  const clusters = clustersSince(routes, window);
  const growths = reportClusters(routes, clusters, window);
  for (const growth of growths) reshape(pair, growth);
  const explained = new Set(clusters.flatMap((cluster) => cluster.hits.map((hit) => routes.tree.holderOf(hit.source))));
  return [...growths, ...grownWithoutBirths(pair, routes, explained)].sort((a, b) => b.bytes - a.bytes);
}
