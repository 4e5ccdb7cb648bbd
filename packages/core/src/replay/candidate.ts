import type { NotReplayed, TestNode } from '@leaktight/model';

/** A test that passed, and so is a candidate for replay. Only the scheduler changes it. */
export interface Candidate {
  readonly test: TestNode;
  /** Bytes allocated by one run, garbage included. */
  readonly weight: number;
  /** How long its fastest run took. */
  readonly durationMs: number;
  /** The least time that a replay spent working, and not waiting. */
  readonly busyMs?: number;
  /** How often the event loop turned during its latest replay. */
  readonly turns?: number;
  /** How many of its replays have passed. */
  readonly runs: number;
  /** Set once it must not be replayed any more. */
  readonly stopped?: NotReplayed | undefined;
}

/** One of its replays, or a hook's, began and did not pass. */
export function failedAgain({ stopped }: Pick<Candidate, 'stopped'>): boolean {
  return stopped?.cause === 'failed' || stopped?.cause === 'hung' || stopped?.cause === 'too-slow';
}

export function replayable(candidates: Candidate[]): Candidate[] {
  return candidates.filter(({ stopped }) => !stopped);
}
