import type { Sample } from '@leaktight/heap';
import type { Candidate } from '../../replay/candidate.ts';

/** A test that left something in every round. */
export interface Suspect {
  candidate: Candidate;
  /** What it left, for each round so far. Empty if the sampler saw nothing recur. */
  rounds: Sample[][];
  /** The collections that it was seen to grow by no statement that can be judged. */
  grownCollections: object[];
  /** Its collections are found by a census. */
  census: boolean;
  /** Its leak is known, and grew in every run, so a few runs will show it. */
  isSteady?: boolean;
  interval: number;
  /** The most buffer memory that it can keep in a run. The sampler cannot see that, so this is the whole pass's. */
  externalBytes: number;
}

export function bytesPerRun({ rounds }: Suspect): number {
  return (rounds.findLast(({ length }) => length > 0) ?? []).reduce((bytes, sample) => bytes + sample.size, 0);
}

/** The most that one more run may add to the process. */
export function memoryPerRun(suspect: Suspect): number {
  return bytesPerRun(suspect) + suspect.externalBytes;
}

export function candidatesOf(suspects: Suspect[]): Candidate[] {
  return suspects.map(({ candidate }) => candidate);
}
