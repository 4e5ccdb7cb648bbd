import { type Facts, isLibrarySetUp, LEFT_OPEN, NOT_REPEATED, type Verdict } from './facts.ts';

const STILL_CLOSING: Verdict = {
  evidence: 'left-open',
  uncertain: true,
  notes: ['it has been asked to close; `await using` waits for that'],
};

/** For `strict` and scopes, where whatever is open is a leak. */
export function atOnce(facts: Facts, hasWaited: boolean): Verdict | undefined {
  if (facts.needsRepeating) return undefined;
  if (facts.state === 'closing' && !hasWaited) return STILL_CLOSING;
  return isLibrarySetUp(facts) ? NOT_REPEATED : LEFT_OPEN;
}
