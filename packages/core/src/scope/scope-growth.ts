import { type Growth, growthSince, type HeapGraph, objectIdOf, objectsById } from '@leaktight/heap';
import { anyKnown } from '@leaktight/known';
import { growthOfCollection } from '../growth/collection-growth.ts';
import type { Census, GrownCollection } from './census.ts';
import type { ScopeSnapshot } from './scope-snapshot.ts';

/** Each costs a search of the snapshot, and a report shows only ten. */
const MOST_COLLECTIONS = 200;
/** Each costs two walks of the heap. */
const MOST_LOOK_UPS = 20;

/** The lists of Node's that a user fills and empties. In one run, the rest cannot be told from Node setting itself up. */
const NODE_LIST = /(^|\.)((mark|measure)EntryBuffer|_subscribers)$/;
/** Node lists a module here when it is first required from another. */
const MODULE_CHILDREN = /(^|\.)(module|parent|main)\.children$/;

/** Loads the parts of Node that have such lists: a list made inside a scope would count as set-up. */
export function loadNodeLists(): void {
  process.getBuiltinModule('node:perf_hooks');
}

function isUsersToMend({ holder, path, shape }: Growth): boolean {
  const name = path.links.at(-1)?.name ?? '';
  // Timers, handles and listeners are reported as resources, with more detail.
  return holder === 'user' || (holder === 'node' && shape !== 'slot' && NODE_LIST.test(name));
}

const isSelfLimiting = anyKnown(({ heap }) => heap?.selfLimitingLinks);

/** Such as the pools of `fetch`, which hang on a global. The table spells a symbol as a snapshot does. */
function isLibrarysOwn({ root, links }: Growth['path']): boolean {
  const symbols = links.flatMap(({ name }) => [...name.matchAll(/\[Symbol\((.*?)\)\]/g)]);
  return root === 'globalThis' && symbols.some(([, description]) => isSelfLimiting(`<symbol ${description}>`));
}

/** A compiler's helper for `using` adds the checker to a list just after the scope has begun. */
function listsChecker(graph: HeapGraph, { objectIds: [head = 0] }: Growth): boolean {
  const node = graph.nodeWithId(head);
  for (let edge = graph.firstEdge(node); edge < graph.endEdge(node); edge++) {
    if (graph.name(graph.target(edge)).endsWith('LeakChecker') && !graph.isString(graph.target(edge))) return true;
  }
  return false;
}

/** A collection that gained only numbers, or objects and strings that are older than the scope. */
function grownWithoutBirths({ graph, lasting }: ScopeSnapshot, { collection, gained }: GrownCollection): Growth[] {
  const growth = growthOfCollection(graph, collection, gained, lasting.withoutLocals);
  const isOwn = growth && !MODULE_CHILDREN.test(growth.path.links.at(-1)?.name ?? '') && !isLibrarysOwn(growth.path);
  return isOwn ? [growth] : [];
}

/** The object ids between which a scope's objects were born, and the sizes that it began with. */
export interface ScopeBounds {
  mark: number;
  endMark?: number;
  census: Census;
}

/** What a scope added to holders that outlast it. An entry that only took another's place is left out. */
export function growthOfScope(
  snapshot: ScopeSnapshot,
  { mark, endMark = Number.POSITIVE_INFINITY, census }: ScopeBounds,
  grownCollections: GrownCollection[],
): Growth[] {
  const { graph, lasting } = snapshot;
  const grown = new Map(
    grownCollections.slice(0, MOST_COLLECTIONS).map((entry) => [objectIdOf(entry.collection), entry]),
  );
  let lookUps = 0;
  const keptItsSize = ({ shape, holderId }: Growth): boolean => {
    if (shape !== 'collection' || grown.has(holderId) || ++lookUps > MOST_LOOK_UPS) return false;
    const [holder] = objectsById([holderId]);
    return typeof holder === 'object' && holder !== null && (census.gainOf(holder) ?? 1) <= 0;
  };
  const name = snapshot.running[0]?.url ?? '';
  const addRoots = lasting.moduleRegisters
    .filter((node) => graph.id(node) <= mark)
    .map((node) => ({ node, name, variable: '(top-level variable)' }));
  const all = growthSince(graph, { after: mark, upTo: endMark, runs: 1 }, { ...lasting.withoutLocals, addRoots });
  const births = all.filter(
    (growth) =>
      isUsersToMend(growth) && !listsChecker(graph, growth) && lasting.has(growth.holderId) && !keptItsSize(growth),
  );
  const explained = new Set(all.map((growth) => growth.holderId));
  const others = [...grown]
    .filter(([id]) => !explained.has(id) && lasting.has(id))
    .flatMap(([, collection]) => grownWithoutBirths(snapshot, collection));
  const sharers = new Set(births.flatMap((growth) => growth.alsoHeldBy ?? []).map(spelling));
  return [...births, ...others.filter(({ path }) => !sharers.has(spelling(path)))];
}

function spelling({ root, links }: Growth['path']): string {
  return [root, ...links.map((link) => link.name)].join(' ');
}
