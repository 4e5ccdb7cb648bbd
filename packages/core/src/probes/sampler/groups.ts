import type { Candidate } from '../../replay/candidate.ts';
import { SCREEN } from '../limits.ts';
import { intervalsFor, isLight } from './sampling-interval.ts';

/** Tests that are sampled alike. V8 samples at one interval at a time. */
export interface Group {
  members: Candidate[];
  interval: number;
  /** Its collections are found by a census, since its calls cannot be followed. */
  census: boolean;
  /** The sampled runs that its screen takes. */
  rounds: number;
}

interface Conditions {
  tunesEngine: boolean;
  warmed: ReadonlySet<Candidate>;
  isFollowed(candidate: Candidate): boolean;
}

/** A first run also compiles code and fills caches, so many tests only look too heavy for exact sampling. */
export function toWarm(candidates: Candidate[], tunesEngine: boolean): Candidate[] {
  const intervals = intervalsFor(candidates);
  if (tunesEngine) return candidates.filter((one) => one.durationMs < SCREEN.slowRunMs || intervals.get(one) !== 1);
  return candidates.every((one) => intervals.get(one) === 1) ? [] : candidates.filter((one) => !isLight(one));
}

/**
 * The coarsest come first: they depend most on finding the collections that the first run saw. A census comes last,
 * because it makes V8 learn all code anew.
 */
export function groupsOf(candidates: Candidate[], { tunesEngine, warmed, isFollowed }: Conditions): Group[] {
  const intervals = intervalsFor(candidates);
  const groups: Group[] = [];
  for (const candidate of candidates) {
    const interval = intervals.get(candidate) as number;
    const census = !isFollowed(candidate);
    const rounds = !census && warmed.has(candidate) && (tunesEngine || interval > 1) ? 1 : 2;
    const group = groups.find(
      (other) => other.interval === interval && other.census === census && other.rounds === rounds,
    );
    if (group) group.members.push(candidate);
    else groups.push({ members: [candidate], interval, census, rounds });
  }
  return groups.sort((a, b) => Number(a.census) - Number(b.census) || b.interval - a.interval);
}
