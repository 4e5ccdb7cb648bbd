import type { Candidate } from '../../replay/candidate.ts';
import { MEGABYTE } from '../../replay/memory-guard.ts';

/** Recording every allocation costs about a tenth of a second for each megabyte. This much is always affordable. */
const LIGHT = MEGABYTE / 4;
/** What the other tests of a file may allocate together and still be sampled exactly. */
const EXACT_ALLOWANCE = 3 * MEGABYTE;
const SAMPLES_PER_RUN = 20_000;
/** Few and far apart, because each interval in use costs a pass of its own. */
const FINE = 2048;
export const COARSE = 65_536;

/** The finest sampling interval that each candidate can afford. The lightest get the allowance. */
export function intervalsFor(candidates: Candidate[]): Map<Candidate, number> {
  let allowance = EXACT_ALLOWANCE;
  const intervalFor = (candidate: Candidate): number => {
    if (isLight(candidate)) return 1;
    allowance -= candidate.weight;
    if (allowance >= 0) return 1;
    return candidate.weight / FINE <= SAMPLES_PER_RUN ? FINE : COARSE;
  };
  return new Map(candidates.toSorted((a, b) => a.weight - b.weight).map((each) => [each, intervalFor(each)]));
}

export function isLight({ weight }: Candidate): boolean {
  return weight <= LIGHT;
}
