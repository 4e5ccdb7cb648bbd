import type { HeapModel } from '../ownership/heap-model.ts';
import { Owner } from '../ownership/holder-tree.ts';
import { Kind } from '../ownership/node-kinds.ts';
import { classNameOf } from '../paths/class-names.ts';
import { rootedLineage } from '../paths/holder-path.ts';
import type { Routes } from '../paths/routes.ts';
import { KEY } from '../paths/steps.ts';
import { NONE } from '../snapshot/graph.ts';
import { NodeType } from '../snapshot/layout.ts';
import { inDomTerms } from './dom.ts';
import { type GrowingLink, growingLinkOf, largestGroup } from './growing-link.ts';
import type { Growth, IdWindow } from './growth.ts';
import { bytesOf, heldBy, isMostlySlicedText } from './held.ts';
import { holderClassOf } from './holder-class.ts';
import { previewOf } from './preview.ts';
import { type Cluster, distinctTargets } from './tally.ts';

interface Report {
  growth: Growth;
  heads: number[];
  held: Set<number>;
}

const MOST_IDS = 32;
const MOST_OTHER_HOLDERS = 5;
/**
 * Above this many clusters, an object that several of them retain is counted only for the first.
 * Walking it again for each cluster would take quadratic time.
 */
const MOST_MEASURED_APART = 50;

function definitionOf({ graph, scripts }: HeapModel, node: number): Growth['definedAt'] {
  const url = graph.scriptId(node) === NONE ? '' : scripts.urlOf(node);
  if (url === '') return undefined;
  return { functionName: graph.name(node), url, ...graph.position(node), scriptId: String(graph.scriptId(node)) };
}

/** Picks the node to preview. For a string that grows by concatenation, that is the appended piece. */
function sampleOf({ graph }: HeapModel, head: number, shape: Growth['shape']): number {
  if (shape !== 'chain' || graph.type(head) !== NodeType['concatenated string']) return head;
  const [first, second] = [graph.internal(head, 'first'), graph.internal(head, 'second')];
  const piece = graph.type(first) === NodeType['concatenated string'] ? second : first;
  return piece === NONE ? head : piece;
}

function describe(
  routes: Routes,
  link: GrowingLink,
  keys: number[],
  owner: number,
  window: IdWindow,
  counted?: Set<number>,
): Report {
  const { model } = routes.tree;
  const { graph, kinds } = model;
  const heads = distinctTargets(link.hits);
  const typical = largestGroup(heads, (node) => classNameOf(model, node));
  // Take the middle object as the sample, since the first and last have neighbours outside the
  // window.
  const head = typical[typical.length >> 1] as number;
  const held = heldBy(model, [...heads, ...keys], window, { counted });
  if (counted) for (const node of held) counted.add(node);
  const objects = [...held].filter((node) => kinds[node] === Kind.value).length;
  const own = [...heldBy(model, [head], window, { limit: MOST_IDS })];
  const count = Math.max(1, Math.round(heads.length / window.runs));
  const last = link.path.links.at(-1);
  if (last && link.shape !== 'slot') last.growsBy = count;
  // Lists of weak references are pruned by finalizers, which a single run does not wait for.
  const awaitsFinalizer = window.runs === 1 && /^Weak(Ref|Reference)$/.test(classNameOf(model, head));
  const parent = routes.tree.parent[link.holder] as number;
  const growth: Growth = {
    className: classNameOf(model, head),
    name: (graph.type(head) === NodeType.closure && graph.name(head)) || undefined,
    count,
    bytes: Math.round(bytesOf(model, held) / window.runs),
    heldObjects: Math.max(
      0,
      Math.round((objects - heads.filter((node) => kinds[node] === Kind.value).length) / window.runs),
    ),
    preview: previewOf(model, sampleOf(model, head, link.shape), routes.tree.oldUpTo),
    path: link.path,
    holder: awaitsFinalizer ? 'engine' : holderClassOf(routes, owner, link.holder, own),
    holderId: graph.id(link.holder),
    onStackOnly: rootedLineage(routes, link.holder).root.onStackOnly,
    shape: link.shape,
    entries: link.entries,
    isSlice: isMostlySlicedText(model, held),
    ownersScript: parent === NONE ? undefined : definitionOf(model, parent)?.url,
    headIds: [...new Set([...heads, ...keys])].map((node) => graph.id(node)),
    objectIds: own.map((node) => graph.id(node)),
    selfSizes: own.map((node) => graph.selfSize(node)),
    definedAt: definitionOf(model, head),
  };
  return { growth, heads, held };
}

/** Merges holders that gained the same objects. They are one leak, with several places to fix. */
function mergeSharers(reports: Report[]): Growth[] {
  const firstHolders = new Map<number, Growth[]>();
  const kept: Growth[] = [];
  for (const { growth, heads, held } of reports) {
    const isAlike = (other: Growth) =>
      other.holder === growth.holder && (other.shape !== 'slot' || growth.shape === 'slot');
    const sharers = heads.flatMap((head) => firstHolders.get(head)?.find(isAlike) ?? []);
    const [first, ...rest] = largestGroup(sharers, (other) => other);
    if (first && 2 * (rest.length + 1) > heads.length) {
      const isNews = first.shape === 'slot' || growth.shape === 'collection';
      if (isNews && (first.alsoHeldBy?.length ?? 0) < MOST_OTHER_HOLDERS)
        first.alsoHeldBy = [...(first.alsoHeldBy ?? []), growth.path];
      continue;
    }
    kept.push(growth);
    const alone = [growth];
    for (const node of held) {
      const others = firstHolders.get(node);
      if (!others?.some(isAlike)) firstHolders.set(node, others ? [...others, growth] : alone);
    }
  }
  return kept;
}

const SHAPE_ORDER = { collection: 0, chain: 1, slot: 2 };

/** Turns clusters into growths, largest first. */
export function reportClusters(routes: Routes, clusters: Cluster[], window: IdWindow): Growth[] {
  const placed = clusters.map((cluster) => ({
    cluster,
    link: inDomTerms(routes, growingLinkOf(routes, cluster, window)),
  }));
  const holdersOf = (isKey: boolean) =>
    new Map(
      placed
        .filter(({ cluster, link }) => link.shape === 'collection' && (cluster.route.step === KEY) === isKey)
        .map(({ link }) => [link.holder, link]),
    );
  const [keyLinks, valueLinks] = [holdersOf(true), holdersOf(false)];
  placed.sort((a, b) => SHAPE_ORDER[a.link.shape] - SHAPE_ORDER[b.link.shape]);
  const countedByOwner = new Map<number, Set<number>>();
  for (const owner of Object.values(Owner)) {
    const isCrowded = clusters.filter(({ route }) => route.owner === owner).length > MOST_MEASURED_APART;
    if (isCrowded) countedByOwner.set(owner, new Set());
  }
  // A new key and its new value are one entry.
  const reports = placed
    .filter(({ link }) => keyLinks.get(link.holder) !== link || !valueLinks.has(link.holder))
    .map(({ cluster, link }) => {
      const keys = link.shape === 'collection' ? distinctTargets(keyLinks.get(link.holder)?.hits ?? []) : [];
      return describe(routes, link, keys, cluster.route.owner, window, countedByOwner.get(cluster.route.owner));
    });
  const spelled = ({ path }: Growth) => `${path.links.length} ${path.root} ${path.links.map((link) => link.name)}`;
  reports.sort(
    ({ growth: a }, { growth: b }) =>
      SHAPE_ORDER[a.shape] - SHAPE_ORDER[b.shape] || b.bytes - a.bytes || (spelled(a) < spelled(b) ? -1 : 1),
  );
  return mergeSharers(reports).sort((a, b) => b.bytes - a.bytes);
}
