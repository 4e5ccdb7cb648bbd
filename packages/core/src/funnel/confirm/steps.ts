import type { Candidate } from '../../replay/candidate.ts';
import { MEGABYTE } from '../../replay/memory-guard.ts';
import { CONFIRM } from '../limits.ts';
import { collectionMs } from '../measure/collection-cost.ts';

export interface Step {
  name: string;
  leastRounds: number;
  mostRounds: number;
}

/** Each step replays only what the one before left in doubt. Most compiler noise ends within the second. */
export const STEPS: Step[] = [
  { name: 'confirm', leastRounds: 2, mostRounds: 6 },
  { name: 'confirm again', leastRounds: 4, mostRounds: 16 },
];

/** A step ends with a full collection. Rounds that cost less than that may make the next step unnecessary. */
export function roundsFor({ leastRounds, mostRounds }: Step, members: Candidate[], interval: number): number {
  const samplingMs = (weight: number): number => (interval === 1 ? (weight / MEGABYTE) * CONFIRM.exactSamplingMs : 0);
  const roundMs = members.reduce((ms, { durationMs, weight }) => ms + durationMs + samplingMs(weight), 0);
  return Math.max(leastRounds, Math.min(mostRounds, Math.floor(collectionMs() / roundMs)));
}
