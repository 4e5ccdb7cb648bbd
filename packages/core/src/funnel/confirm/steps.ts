import { getHeapStatistics } from 'node:v8';
import type { Candidate } from '../../replay/candidate.ts';
import { MEGABYTE } from '../../replay/memory-guard.ts';

export interface Step {
  name: string;
  leastRounds: number;
  mostRounds: number;
  /** Whether finalizers get to run before the look. */
  thorough?: boolean;
}

export const SCREEN: Step = { name: 'screen', leastRounds: 2, mostRounds: 2 };

/** Each step replays only what the one before left in doubt. Most compiler noise ends within the second. */
export const STEPS: Step[] = [
  SCREEN,
  { name: 'confirm', leastRounds: 2, mostRounds: 6 },
  { name: 'confirm again', leastRounds: 4, mostRounds: 16, thorough: true },
];

/** For each megabyte allocated, and for each megabyte of heap. */
const EXACT_SAMPLING_MS = 100;
const COLLECTION_MS = 1;

/** A step ends with a full collection. Rounds that cost less than that may make the next step unnecessary. */
export function roundsFor({ leastRounds, mostRounds }: Step, members: Candidate[], interval: number): number {
  const samplingMs = (weight: number): number => (interval === 1 ? (weight / MEGABYTE) * EXACT_SAMPLING_MS : 0);
  const roundMs = members.reduce((ms, { durationMs, weight }) => ms + durationMs + samplingMs(weight), 0);
  const collectionMs = (getHeapStatistics().used_heap_size / MEGABYTE) * COLLECTION_MS;
  return Math.max(leastRounds, Math.min(mostRounds, Math.floor(collectionMs / roundMs)));
}
