import type { Sample } from '@leaktight/heap';
import { originOf } from '@leaktight/known';
import type { Suspect } from '../sampler/suspect.ts';

type Trace = string | object;

/** Which of Node's own functions allocates depends on timing, so there the module stands for them all. */
function traceOf(sample: Sample): Trace {
  const url = sample.frames()[0]?.url ?? '';
  return originOf(url) === 'node' ? url : `${sample.site} ${sample.caller}`;
}

/** The places that a suspect's leftovers came from, and the collections that it was seen to grow. */
function tracesOf({ rounds, grownCollections }: Suspect): Set<Trace> {
  return new Set([...rounds.flat().map(traceOf), ...grownCollections]);
}

/** The quickest suspect of each group that left things from the same places, and so probably has one cause. */
export function oneOfEachKind(suspects: Suspect[]): Suspect[] {
  const turns = ({ candidate }: Suspect): number => Math.min(1, candidate.turns ?? 0);
  const cheapestFirst = suspects.toSorted((a, b) => turns(a) - turns(b) || a.candidate.weight - b.candidate.weight);
  const representatives = new Set<Suspect>();
  const covered = new Set<Trace>();
  for (const suspect of cheapestFirst) {
    const traces = [...tracesOf(suspect)];
    // One function can fill both a capped list and a leaking one, so collections say more than places.
    const telling = suspect.grownCollections.length > 0 ? suspect.grownCollections : traces;
    if (telling.some((trace) => covered.has(trace))) continue;
    representatives.add(suspect);
    for (const trace of traces) covered.add(trace);
  }
  return suspects.filter((suspect) => representatives.has(suspect));
}

/** Measures how much of what a suspect left last came from the same places as what `others` left, from 0 to 1. */
export function likenessTo(others: Suspect[]): (suspect: Suspect) => number {
  const known = new Set(others.flatMap((other) => [...tracesOf(other)]));
  return ({ rounds, grownCollections }) => {
    const traces = [...(rounds.at(-1) ?? []).map(traceOf), ...grownCollections];
    return traces.filter((trace) => known.has(trace)).length / Math.max(1, traces.length);
  };
}
