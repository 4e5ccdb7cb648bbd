import type { Facts, Verdict } from './facts.ts';

/** A timeout that is over sooner than this holds nothing for long, and is often the feature itself. */
export const SHORT_TIMEOUT_MS = 10_000;

const STRICTER = 'set levels.timer to "error" to fail it';

/** A timeout of the code under test or of a dependency that is soon over, unless it sets itself again. */
export function isShortTimeout({ timeoutMs, madeBy }: Facts): boolean {
  return timeoutMs !== undefined && timeoutMs < SHORT_TIMEOUT_MS && (madeBy === 'project' || madeBy === 'dependency');
}

/** Whether the user has asked for every timeout that is left to fail its test. */
export function failsAllTimeouts({ strict, levels }: { strict: boolean; levels: { timer?: string } }): boolean {
  return strict || levels.timer === 'error' || levels.timer === 'assert';
}

/** Lowers the verdict on a timeout that ends by itself. Returns undefined if there is nothing to report. */
export function forTimeout(facts: Facts, verdict: Verdict): Verdict | undefined {
  if (facts.timeoutMs === undefined || facts.setsItselfAgain) return verdict;
  const asWarning = (why: string): Verdict =>
    verdict.evidence === 'set-up-once' ? verdict : { ...verdict, uncertain: true, notes: [`${why}; ${STRICTER}`] };
  if (isShortTimeout(facts))
    return facts.madeBy === 'project' ? asWarning('it ends by itself within ten seconds') : undefined;
  return facts.madeBy === 'dependency' && facts.calledByProject === false
    ? asWarning('the dependency set it in work of its own, with none of your code on the stack, and it ends by itself')
    : verdict;
}
