import type { Candidate } from './candidate.ts';
import { type ReplaySession, replayOnce, replayPass } from './replay-pass.ts';

/** Runs one test again and again between one `beforeAll` and one `afterAll`, with nothing sampled. */
export function repeat(
  session: ReplaySession,
  candidate: Candidate,
  runs: number,
  watch?: { before(): void; after(): void },
): Promise<void> {
  return replayPass(session, [candidate], async () => {
    watch?.before();
    for (let run = 0; run < runs; run++) await replayOnce(session, candidate);
    watch?.after();
  });
}
