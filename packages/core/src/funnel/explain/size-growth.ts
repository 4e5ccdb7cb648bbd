import { inspect, types } from 'node:util';
import {
  type Collection,
  type Growth,
  type HeapGraph,
  newestValues,
  objectIdOf,
  ownerOf,
  pathTo,
  sizeOf,
} from '@leaktight/heap';
import type { Keeper } from '../measure/keeper.ts';

const ENTRY_BYTES = 8;
const PREVIEWED_VALUES = 3;

/** A collection that keeps growing with no new object to show for it: by numbers, or by things that exist anyway. */
export interface SizeOnlyGrowth extends Growth {
  isArray: boolean;
  /** Its latest entry. */
  newest: unknown;
}

/** How a snapshot shows a keeper's collection: as one of the `growths`, or as growth in size alone. */
export function growthOf(
  graph: HeapGraph,
  { holder, perRun }: Keeper,
  growths: Growth[],
): Growth | SizeOnlyGrowth | undefined {
  const collection = holder.deref() as Collection | undefined;
  if (!collection || types.isProxy(collection)) return undefined;
  const holderId = objectIdOf(collection);
  const same = growths.find((growth) => growth.holderId === holderId);
  const path = same ? undefined : pathTo(graph, holderId);
  const growingLink = path?.links.at(-1);
  if (!path || !growingLink || ownerOf(graph, holderId) !== 'user') return same;
  return (
    growths.find((growth) => holds(growth, growingLink.name)) ?? {
      ...describeEntries(collection),
      count: perRun,
      bytes: perRun * ENTRY_BYTES,
      heldObjects: 0,
      path: { ...path, links: [...path.links.slice(0, -1), { ...growingLink, growsBy: perRun }] },
      holder: 'user',
      holderId,
      shape: 'collection',
      entries: sizeOf(collection),
      looksBounded: false,
      objectIds: [holderId],
      headIds: [],
      selfSizes: [],
      isArray: Array.isArray(collection),
      newest: newestValues(collection, 1)[0],
    }
  );
}

function holds({ path, alsoHeldBy = [] }: Growth, linkName: string): boolean {
  return [path, ...alsoHeldBy].some(({ links }) => links.some(({ name }) => name === linkName));
}

function describeEntries(collection: Collection): Pick<Growth, 'className' | 'preview'> {
  const values = newestValues(collection, PREVIEWED_VALUES);
  const type = typeof values.at(-1);
  const options = { depth: 0, customInspect: false, maxStringLength: 40, breakLength: Number.POSITIVE_INFINITY };
  return {
    className: type === 'object' || type === 'function' ? 'reference' : type,
    preview: values.map((value) => inspect(value, options)).join(', '),
  };
}
