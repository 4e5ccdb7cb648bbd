import {
  type Facts,
  isByLibrary,
  isLibrarySetUp,
  LEFT_OPEN,
  NOT_REPEATED,
  SET_UP_ONCE,
  type Verdict,
} from './facts.ts';

/** What is known of the site that made a quiet resource. */
export interface SiteHistory {
  /** Missing if the test was not replayed. */
  replays?: { grew: number; total: number } | undefined;
  /** How many of the file's real runs left one. */
  realRuns: number;
  /** Why the replays may repeat what a program does once. */
  doubt?: string | undefined;
}

/** The system has few of these, or only one. */
const SCARCE = new Set(['fd', 'lock', 'database']);

function withoutReplays(facts: Facts, realRuns: number, heap: string): Verdict {
  if (facts.needsRepeating) return realRuns > 1 && heap === 'replay' ? NOT_REPEATED_ALONE : SET_UP_ONCE;
  if (SCARCE.has(facts.kind)) {
    // A log or a database that is opened on first use looks like this, and a replay would have excused it.
    return heap === 'replay' && facts.isReferenced && realRuns === 1 ? NOT_REPEATED : LEFT_OPEN;
  }
  const isExitListener = facts.on?.source === 'process' && facts.on.event === 'exit';
  if (isExitListener || isLibrarySetUp(facts)) return SET_UP_ONCE;
  return heap === 'snapshot' && facts.kind === 'listener' ? { evidence: 'grew-once' } : NOT_REPEATED;
}

const NOT_REPEATED_ALONE: Verdict = {
  ...NOT_REPEATED,
  notes: ['other tests left one from the same place, but this test could not be run again'],
};

/** Judges what a test left that does not hold the process open. `heap` is the option of that name. */
export function quietInTest(facts: Facts, { replays, realRuns, doubt }: SiteHistory, heap: string): Verdict {
  if (!replays) return withoutReplays(facts, realRuns, heap);
  if (replays.grew < 2) return SET_UP_ONCE;
  return { evidence: 'every-run', runs: replays, ...(doubt && { uncertain: true, notes: [doubt] }) };
}

/** A suite's hooks run once, so of all it leaves quietly only what is scarce is a leak. */
export function quietInSuite(facts: Facts, { replays }: SiteHistory): Verdict {
  return SCARCE.has(facts.kind) && !facts.needsRepeating && replays?.grew !== 0 ? LEFT_OPEN : SET_UP_ONCE;
}

/** A timeout that a library starts on first use is no leak of whichever test came first. Replays tell if it is one. */
export function mayBeFirstUse(facts: Facts): boolean {
  return facts.timeoutMs !== undefined && isByLibrary(facts);
}
