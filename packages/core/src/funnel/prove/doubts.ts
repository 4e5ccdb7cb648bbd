import type { HolderCode } from '../../keeping/holder-code.ts';
import type { Candidate } from '../../replay/candidate.ts';
import { KEEPERS, SOAK } from '../limits.ts';

type Code = Pick<HolderCode, 'sweeps' | 'range' | 'removes'>;

/** What came of showing a holder's code a later time. */
export interface AgeTrial {
  /** The clocks could be moved, and are the ones that the test uses. */
  movedClocks: boolean;
  /** A sweep of the holder looked at the time. */
  checkedAge: boolean;
  /** The holder's code was told the later time. It is not where it saved a clock function earlier. */
  readClock: boolean;
}

/** Why a holder whose entries stayed may expire them all the same. */
export function doubtAboutExpiry(
  code: Code | undefined,
  { movedClocks, checkedAge, readClock }: AgeTrial,
): string | undefined {
  if (!code) return undefined;
  const { byTimer, onAdding, onReading } = code.sweeps;
  if (onReading && !onAdding) return 'its code drops old entries when it is read, which this test does not do';
  const isUntried = (byTimer && !movedClocks) || (onAdding && checkedAge && !(movedClocks && readClock));
  return isUntried ? 'its code drops old entries, which could not be tried here' : undefined;
}

/** How many runs it takes to tell a leak from keys or clean-ups that come round again. No verdict is given on fewer. */
export function runsRequired(code: Code | undefined, holderType: string): number {
  if (!code) return SOAK.runs;
  const comesRound = code.range > 0 && (holderType !== 'Array' || code.removes);
  return comesRound ? Math.min(SOAK.runs, code.range + KEEPERS.stillRuns) : 0;
}

/**
 * Whether a test that could not run again had used up a pool: the holder grew in every run until the test sat waiting,
 * or until it failed while the holder's code has a call that gives entries back.
 */
export function isExhausted(
  { hung, failedAgain }: Pick<Candidate, 'hung' | 'failedAgain'>,
  runs: { grew: number; total: number },
  code: Code | undefined,
): boolean {
  if (runs.grew === 0 || runs.grew < runs.total || Object.values(code?.sweeps ?? {}).includes(true)) return false;
  return Boolean(hung || (failedAgain && runs.grew >= KEEPERS.watchRuns && code?.removes));
}
