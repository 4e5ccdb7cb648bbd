import type { Finding, Observation, Subject } from '@leaktight/model';
import type { Options, Rule } from '@leaktight/options';
import { currentOptions } from '@leaktight/options';
import { maskLeak, maskMessage } from '@leaktight/platform';
import type { Excuse, Verdict } from '@leaktight/results';
import { acceptedAs, acceptedIds, leakId } from '@leaktight/results';
import { type Allowance, ruleOf } from './allowance.ts';
import { BUILT_IN_RULES } from './built-in-rules.ts';
import { isQuiet, levelOf } from './level.ts';
import { applyRule, budgetRule, hasBudget } from './rules.ts';

export interface VerdictInput {
  subject: Subject;
  observations: Observation[];
  allowances?: Allowance[];
  options?: Options;
  /** For the debugger to show. */
  leakedObjects?: (observation: Observation) => unknown[];
}

type SourcedRule = [Excuse['by'], Rule];

function rulesInForce(options: Options, allowances: Allowance[]): SourcedRule[] {
  const budget = budgetRule(options.budget);
  return [
    ...BUILT_IN_RULES.map((rule): SourcedRule => ['built-in', rule]),
    ...options.ignore.map((rule): SourcedRule => ['rule', rule]),
    ...allowances.map((allowance): SourcedRule => ['allowance', ruleOf(allowance)]),
    ...(hasBudget(budget) ? [['budget', budget] as SourcedRule] : []),
  ];
}

/**
 * Applies levels, accepted leaks, rules and budgets, in that order. Only what the earlier steps
 * leave counts against a budget.
 */
export function judge({ subject, observations, allowances = [], options = currentOptions() }: VerdictInput): Verdict {
  const verdict: Verdict = { findings: new Map(), undecided: [], excuses: [], matchedRules: [] };
  if (observations.length === 0) return verdict;
  const accepted = acceptedIds();
  const excuse = (leak: Observation, by: Excuse['by'], reason: string): void => {
    const finding = verdict.findings.get(leak);
    if (finding !== undefined) verdict.excuses.push({ id: finding.id, by, reason });
    verdict.findings.delete(leak);
  };
  const addNote = (leak: Observation, note: string): void => {
    const finding = verdict.findings.get(leak);
    if (finding !== undefined) finding.notes = [...(finding.notes ?? []), maskMessage(note)];
  };

  // Leaks in the code come before what an untidy test left.
  for (const leak of observations.toSorted((a, b) => Number(a.untidy ?? false) - Number(b.untidy ?? false))) {
    const level = levelOf(leak, options.levels);
    if (level !== 'off') {
      const { merged: _merged, ...whole } = leak;
      const { preview: _preview, keys: _keys, ...withoutPreview } = whole;
      verdict.findings.set(leak, {
        ...maskLeak(options.previews ? whole : withoutPreview),
        id: leakId(leak, subject),
        level,
      });
    } else {
      // The leak is still there, so `accept --prune` must not think that it is fixed.
      for (const id of acceptedAs(leak, subject, observations)) {
        verdict.excuses.push({ id, by: 'level', reason: 'its level is off' });
      }
    }
  }
  const reportable = [...verdict.findings.keys()];
  for (const leak of reportable) {
    for (const id of acceptedAs(leak, subject, observations)) {
      verdict.excuses.push({ id, by: 'accepted', reason: 'accepted', causes: leak.causes });
      verdict.findings.delete(leak);
    }
  }

  const rules = rulesInForce(options, allowances).sort(([, a], [, b]) => Number(hasBudget(a)) - Number(hasBudget(b)));
  for (const [by, rule] of rules) {
    // A rule that overlaps an earlier one still counts as used.
    // What is undecided may be no leak, so it must not push the real ones over their budget.
    const leaks = hasBudget(rule)
      ? [...verdict.findings.keys()].filter(({ evidence }) => evidence !== 'undecided')
      : reportable;
    const { matched, excuses, notes } = applyRule(rule, leaks, subject);
    if (by === 'rule' && matched.length > 0) verdict.matchedRules.push(rule);
    if (excuses) for (const leak of matched) excuse(leak, by, rule.reason);
    for (const [leak, note] of notes) addNote(leak, note);
  }

  for (const [leak, finding] of verdict.findings) {
    if (!isQuiet(leak, options.levels)) continue;
    verdict.undecided.push(finding);
    verdict.findings.delete(leak);
  }

  if (accepted.problem !== undefined && verdict.findings.size > 0) {
    verdict.problem = `no leak counts as accepted: ${accepted.problem}`;
    for (const leak of verdict.findings.keys()) addNote(leak, verdict.problem);
  }
  return verdict;
}

/** What `conclude` would report, without routing or storing it. */
export const findingsOf = (input: VerdictInput): Finding[] => [...judge(input).findings.values()];
