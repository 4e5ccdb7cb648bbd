import type { TestNode } from '@leaktight/model';

/** A test that passed, and what the funnel has learnt of it. */
export interface Candidate {
  readonly test: TestNode;
  /** Bytes allocated by one run, garbage included. */
  weight: number;
  /** How long its fastest run took. */
  durationMs: number;
  /** The least time that a replay spent working, and not waiting. */
  busyMs?: number;
  /** How often the event loop turned during its latest replay. */
  turns?: number;
  /** How many of its replays have passed. */
  runs?: number;
  /** A replay ran out of time while the event loop was mostly idle: it sat waiting, and was not just slow. */
  hung?: boolean;
  /** It dropped out because a replay ran out of time while it was still working. */
  wasTooSlow?: boolean;
  /** Set once it cannot be replayed any more. */
  unchecked?: string;
  /** It, or a hook of its suite, failed in a replay. */
  failedAgain?: boolean;
  /** It is unchecked for what it does, and not for lack of time or memory. */
  cannotRepeat?: boolean;
  /** Its verdict is that of an earlier run. */
  remembered?: boolean;
}
