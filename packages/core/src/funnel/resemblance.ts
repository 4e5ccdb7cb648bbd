import type { Sample } from '@leaktight/heap';
import { originOf } from '@leaktight/report';
import type { Suspect } from './suspect.ts';

type Trace = string | number;

/** Which of Node's own functions allocates depends on timing, so there the module stands for them all. */
function traceOf(sample: Sample): Trace {
  const url = sample.frames()[0]?.url ?? '';
  return originOf(url) === 'node' ? url : `${sample.site} ${sample.caller}`;
}

/** The places that a suspect's leftovers came from, and the collections that it was seen to grow. */
function tracesOf({ rounds, grownCollections }: Suspect): Set<Trace> {
  return new Set([...rounds.flat().map(traceOf), ...grownCollections]);
}

/** One suspect of each group that left things from the same places, and so probably has one cause. */
export function leadersOf(suspects: Suspect[]): Suspect[] {
  const richestFirst = suspects
    .map((suspect) => ({ suspect, traces: [...tracesOf(suspect)] }))
    .sort((a, b) => b.traces.length - a.traces.length);
  const leaders = new Set<Suspect>();
  const covered = new Set<Trace>();
  for (const { suspect, traces } of richestFirst) {
    if (traces.some((trace) => covered.has(trace))) continue;
    leaders.add(suspect);
    for (const trace of traces) covered.add(trace);
  }
  return suspects.filter((suspect) => leaders.has(suspect));
}

/** The suspects that left something which none of the cleared ones did. */
export function notClearedBy(cleared: Suspect[], suspects: Suspect[]): Suspect[] {
  const harmless = new Set(cleared.flatMap((suspect) => [...tracesOf(suspect)]));
  return suspects.filter(({ rounds, grownCollections }) =>
    [...(rounds.at(-1) ?? []).map(traceOf), ...grownCollections].some((trace) => !harmless.has(trace)),
  );
}
