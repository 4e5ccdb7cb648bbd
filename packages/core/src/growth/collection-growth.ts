import { type Growth, type HeapGraph, type HeapView, objectIdOf, ownerOf, pathTo } from '@leaktight/heap';
import { entriesIn, newestEntries } from '@leaktight/watch';

const SLOT_BYTES = 8;

/**
 * Describes a collection that is known to have gained entries, when the snapshot shows no new
 * objects in it. That happens if the entries are numbers or old objects, or if the snapshot has no
 * marks to tell new from old. Returns undefined unless the collection is the user's.
 */
export function growthOfCollection(
  graph: HeapGraph,
  collection: object,
  gained: number,
  view?: HeapView,
): Growth | undefined {
  const holderId = objectIdOf(collection);
  const owner = ownerOf(graph, holderId, view);
  const path = owner === 'user' || (view && owner === 'stack') ? pathTo(graph, holderId, view) : undefined;
  const last = path?.links.at(-1);
  if (!path || !last) return undefined;
  const type = typeof newestEntries(collection, 1)[0]?.value;
  return {
    className: type === 'number' || (!view && type !== 'object' && type !== 'function') ? type : 'reference',
    count: gained,
    bytes: gained * SLOT_BYTES,
    heldObjects: 0,
    path: { ...path, links: [...path.links.slice(0, -1), { ...last, growsBy: gained }] },
    holder: 'user',
    holderId,
    shape: 'collection',
    entries: entriesIn(collection),
    objectIds: [holderId],
    headIds: [],
    selfSizes: [],
  };
}
