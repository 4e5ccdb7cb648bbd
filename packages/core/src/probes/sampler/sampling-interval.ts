import type { Candidate } from '../../replay/candidate.ts';
import { SAMPLING } from '../limits.ts';

/** The finest sampling interval that each candidate can afford. The lightest get the allowance. */
export function intervalsFor(candidates: Candidate[]): Map<Candidate, number> {
  const { fineInterval, coarseInterval, samplesPerRun } = SAMPLING;
  let allowance = SAMPLING.exactBytes;
  const intervalFor = (candidate: Candidate): number => {
    if (isLight(candidate)) return 1;
    allowance -= candidate.weight;
    if (allowance >= 0) return 1;
    return candidate.weight / fineInterval <= samplesPerRun ? fineInterval : coarseInterval;
  };
  return new Map(candidates.toSorted((a, b) => a.weight - b.weight).map((each) => [each, intervalFor(each)]));
}

export function isLight({ weight }: Candidate): boolean {
  return weight <= SAMPLING.lightBytes;
}
