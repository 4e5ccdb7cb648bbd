import type { Observation } from '@leaktight/model';
import type { Options } from '@leaktight/options';
import type { Judged } from './leftover.ts';
import { toObservations } from './observations.ts';
import { failsAllTimeouts, forTimeout } from './verdicts/timeouts.ts';

const REUSED_STACK =
  'the test made this call hundreds of times, so the line shown is that of an earlier call with the same arguments';

/**
 * Turns verdicts on resources into observations. Every such verdict passes through here, whether
 * for a test, a suite or a scope.
 */
export function reportLeftovers(
  judged: Judged[],
  options: Pick<Options, 'strict' | 'levels'>,
  willBeShown = true,
): Observation[] {
  const reported = judged.flatMap(({ leftover, verdict: given }) => {
    const verdict = failsAllTimeouts(options) ? given : forTimeout(leftover.facts, given);
    if (!verdict) return [];
    if (!leftover.resource.hasReusedStack) return { leftover, verdict };
    return { leftover, verdict: { ...verdict, notes: [...(verdict.notes ?? []), REUSED_STACK] } };
  });
  return toObservations(reported, willBeShown);
}
