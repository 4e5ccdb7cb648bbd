import type { Growth, RawHolderPath } from '@leaktight/heap';
import { portablePath } from '@leaktight/known';
import type { Evidence, Frame, HolderPath, Observation } from '@leaktight/model';
import { projectRoot } from '@leaktight/options';
import { fixFor } from '../advice/fix-for.ts';

export function portableHolderPath({ root, links }: RawHolderPath): HolderPath {
  return { root: portablePath(root, projectRoot()), links };
}

function alsoHeldBy(path: RawHolderPath): string {
  const { root, links } = portableHolderPath(path);
  return `also held by ${links.map((link) => link.name).join(' → ')} in ${root}`;
}

export function describeGrowth(growth: Growth, evidence: Evidence, stack: Frame[]): Observation {
  const notes = (growth.alsoHeldBy ?? []).map(alsoHeldBy);
  if (growth.className === 'number' && growth.entries === undefined) {
    notes.push('numbers are counted from the room reserved for them, so the count is rough');
  }
  return {
    kind: 'heap',
    evidence,
    className: growth.className,
    name: growth.name,
    count: growth.count,
    bytes: growth.bytes,
    heldObjects: growth.heldObjects,
    preview: growth.preview,
    stack,
    path: portableHolderPath(growth.path),
    fix: fixFor(growth),
    objectIds: growth.objectIds,
    notes: notes.length > 0 ? notes : undefined,
  };
}

/** An `uncertain` finding is at most a warning. */
export function withNote(observation: Observation, note: string, uncertain = false): Observation {
  return { ...observation, notes: [...(observation.notes ?? []), note], ...(uncertain && { uncertain }) };
}
