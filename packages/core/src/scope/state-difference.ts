import { compareSnapshots, type HeapGraph } from '@leaktight/heap';
import { CheckerError, type Evidence, type Observation } from '@leaktight/model';
import { currentOptions } from '@leaktight/options';
import { maskLeak } from '@leaktight/platform';
import type { Verdict } from '@leaktight/rule';
import { describeGrowth } from '../growth/describe-growth.ts';
import { toObservations } from '../ledger/observations.ts';
import { onCheckerTime } from './checker-time.ts';
import { countByClass, isState } from './class-counts.ts';
import { dumpOf, type StateDifference } from './difference-dump.ts';
import { unobserved } from './heap-checkpoint.ts';
import { contentsOf, type HeapState, type StateContents } from './heap-state.ts';
import { verdictOnSingleRun } from './single-run.ts';

function lacks(graph: HeapGraph): (id: number) => boolean {
  const ids = new Set<number>();
  for (let node = 0; node < graph.nodeCount; node++) ids.add(graph.id(node));
  return (id) => !ids.has(id);
}

/** A difference lists all growth, so what the rule finds harmless is only labelled as set-up. */
function evidenceOf(verdict: Verdict): Evidence {
  return verdict.verdict === 'leak' ? verdict.claim : verdict.verdict === 'undecided' ? 'undecided' : 'set-up-once';
}

function growthBetween(before: StateContents, after: StateContents): Observation[] {
  const { previews } = currentOptions();
  return compareSnapshots(before.graph, after.graph)
    .filter(({ holder, shape }) => holder === 'user' || (holder === 'node' && shape !== 'slot'))
    .filter(({ objectIds: [head = 0] }) => !isState(after.graph, after.graph.nodeWithId(head)))
    .map((growth) => (previews ? growth : { ...growth, preview: undefined }))
    .map((growth) => describeGrowth(growth, evidenceOf(verdictOnSingleRun(growth)), []));
}

function compare(first: HeapState, second: HeapState, before: StateContents, after: StateContents): StateDifference {
  const opened = [...after.open.values()].filter(({ resource }) => !before.open.has(resource));
  const isSame = before === after;
  const changes = {
    count: second.count - first.count,
    bytes: second.bytes - first.bytes,
    born: countByClass(after.graph, lacks(before.graph)),
    freed: countByClass(before.graph, lacks(after.graph)),
    growth: isSame ? [] : growthBetween(before, after).map(maskLeak),
    resources: toObservations(opened.map((leftover) => ({ leftover, verdict: { evidence: 'left-open' } }))).map(
      maskLeak,
    ),
  };
  const dump = dumpOf(changes);
  return Object.defineProperty({ ...changes, dump }, 'toString', { value: () => dump });
}

export function diff(first: HeapState, second: HeapState): StateDifference {
  const [before, after] = [contentsOf(first), contentsOf(second)];
  if (!before || !after) throw new TypeError('diff() needs two states that checkpoint() returned');
  if (before.order > after.order) throw new RangeError('diff() needs the earlier state first');
  try {
    return onCheckerTime(() => unobserved(() => compare(first, second, before, after)));
  } catch (error) {
    throw new CheckerError('comparing two checkpoints', error);
  }
}
