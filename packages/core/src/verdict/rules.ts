import { formatBytes, type Observation, type Subject } from '@leaktight/model';
import type { Budget, Rule } from '@leaktight/options';
import { errorMessage } from '@leaktight/options';
import { matchesLeak } from './match.ts';

export interface RuleOutcome {
  /** Every leak that the rule matches, even if together they are over its budget. */
  matched: Observation[];
  excuses: boolean;
  /** What to tell the user about a leak that the rule was expected to excuse. */
  notes: Map<Observation, string>;
}

export const hasBudget = ({ maxBytes, maxCount }: Rule): boolean => maxBytes !== undefined || maxCount !== undefined;

/** A failed `watch` and a hook left installed are not amounts, so the general budget leaves them alone. */
export function budgetRule({ bytes, count }: Budget): Rule {
  return {
    reason: 'within the budget',
    maxBytes: bytes,
    maxCount: count,
    when: ({ kind }) => kind !== 'watch' && kind !== 'hook',
  };
}

function excess({ maxBytes, maxCount }: Rule, leaks: Observation[]): string | undefined {
  const bytes = leaks.reduce((sum, leak) => sum + (leak.bytes ?? 0), 0);
  const count = leaks.reduce((sum, leak) => sum + leak.count, 0);
  if (maxBytes !== undefined && bytes > maxBytes) {
    return `${formatBytes(bytes)} a run is over the budget of ${formatBytes(maxBytes)}`;
  }
  if (maxCount !== undefined && count > maxCount) {
    return `a count of ${Number(count.toFixed(2))} a run is over the budget of ${maxCount}`;
  }
  return undefined;
}

export function applyRule(rule: Rule, leaks: Observation[], subject: Subject): RuleOutcome {
  const notes = new Map<Observation, string>();
  const bytesOnly = rule.maxBytes !== undefined && rule.maxCount === undefined;
  const matched = leaks.filter((leak) => {
    // A byte budget says nothing about a socket or a timer.
    if (bytesOnly && (leak.kind !== 'heap' || leak.bytes === undefined)) return false;
    try {
      return matchesLeak(rule, leak, subject);
    } catch (error) {
      notes.set(leak, `the rule "${rule.reason}" was skipped because it failed: ${errorMessage(error)}`);
      return false;
    }
  });
  const over = excess(rule, matched);
  if (over !== undefined) for (const leak of matched) notes.set(leak, over);
  return { matched, excuses: over === undefined, notes };
}
