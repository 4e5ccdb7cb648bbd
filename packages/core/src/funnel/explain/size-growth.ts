import { inspect } from 'node:util';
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
import type { RawFrame } from '@leaktight/model';
import type { Trial } from '../soak/growth-trial.ts';

const ENTRY_BYTES = 8;
const PREVIEWED_VALUES = 3;

export interface SizeOnlyGrowth extends Growth {
  /** The call that adds to it. Empty for an assignment to an index. */
  addedAt: RawFrame[];
  isArray: boolean;
  /** Its latest entry. */
  newest: unknown;
}

/** The collections that kept growing with no new object to show for it: by numbers, or by things that exist anyway. */
export function sizeOnlyGrowth(graph: HeapGraph, trial: Trial, explained: Growth[]): SizeOnlyGrowth[] {
  const { sizes, suspect } = trial;
  if (!sizes) return [];
  return sizes.grownBy(suspect.candidate).flatMap(({ collection, perRun }) => {
    const holderId = objectIdOf(collection);
    const path = pathTo(graph, holderId);
    const growingLink = path?.links.at(-1);
    // One that began to grow only late was emptied or replaced on the way.
    if (!path || !growingLink || sizeOf(collection) < trial.runs || ownerOf(graph, holderId) !== 'user') return [];
    if (explained.some((growth) => growth.holderId === holderId || holds(growth, growingLink.name))) return [];
    return {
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
      addedAt: sizes.siteOf(suspect.candidate, collection),
      isArray: Array.isArray(collection),
      newest: newestValues(collection, 1)[0],
    };
  });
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
