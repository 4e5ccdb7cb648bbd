import { compareSnapshots, type HeapGraph } from '@leaktight/heap';
import { CheckerError, type Observation } from '@leaktight/report';
import { describeGrowth } from '../heap/describe-growth.ts';
import { currentOptions } from '../options/current.ts';
import { toObservations } from '../resources/sighting.ts';
import { type ClassCount, countByClass, isState } from './class-counts.ts';
import { dumpOf } from './difference-dump.ts';
import { unobserved } from './heap-checkpoint.ts';
import { contentsOf, type HeapState, type StateContents } from './heap-state.ts';

/** What changed between two states. No rule, budget or level is applied. */
export interface StateDifference {
  /** The net change, which may be negative, as may `bytes`. */
  count: number;
  bytes: number;
  /** Alive in the second state only, by class, whoever holds them. Largest first. */
  born: ClassCount[];
  /** Alive in the first state only. */
  freed: ClassCount[];
  /** The holders of yours that gained something, with their paths. */
  growth: Observation[];
  /** Opened between the states, and still open at the second. */
  resources: Observation[];
  /** All of it as text. `String(difference)` gives the same. */
  dump: string;
}

function lacks(graph: HeapGraph): (id: number) => boolean {
  const ids = new Set<number>();
  for (let node = 0; node < graph.nodeCount; node++) ids.add(graph.id(node));
  return (id) => !ids.has(id);
}

function growthBetween(before: StateContents, after: StateContents): Observation[] {
  const { previews } = currentOptions();
  return compareSnapshots(before.graph, after.graph)
    .filter(({ holder, shape }) => holder === 'user' || (holder === 'node' && shape !== 'slot'))
    .filter(({ objectIds: [head = 0] }) => !isState(after.graph, after.graph.nodeWithId(head)))
    .map((growth) => (previews ? growth : { ...growth, preview: undefined }))
    .map((growth) => describeGrowth(growth, growth.shape === 'slot' ? 'set-up-once' : 'grew-once', []));
}

function compare(first: HeapState, second: HeapState, before: StateContents, after: StateContents): StateDifference {
  const opened = [...after.open.values()].filter(({ resource }) => !before.open.has(resource));
  const isSame = before === after;
  const changes = {
    count: second.count - first.count,
    bytes: second.bytes - first.bytes,
    born: countByClass(after.graph, lacks(before.graph)),
    freed: countByClass(before.graph, lacks(after.graph)),
    growth: isSame ? [] : growthBetween(before, after),
    resources: toObservations(opened.map((sighting) => ({ sighting, verdict: { evidence: 'left-open' } }))),
  };
  const dump = dumpOf(changes);
  return Object.defineProperty({ ...changes, dump }, 'toString', { value: () => dump });
}

export function diff(first: HeapState, second: HeapState): StateDifference {
  const [before, after] = [contentsOf(first), contentsOf(second)];
  if (!before || !after) throw new TypeError('diff() needs two states that checkpoint() returned');
  if (before.order > after.order) throw new RangeError('diff() needs the earlier state first');
  try {
    return unobserved(() => compare(first, second, before, after));
  } catch (error) {
    throw new CheckerError('comparing two checkpoints', error);
  }
}
