import type { LeakFilter, Rule } from '@leaktight/options';
import { checkShape, FILTER_SHAPE, type Shape } from '@leaktight/options';

/** One call to `allowLeaks`. */
export interface Allowance {
  reason: string;
  filter?: LeakFilter;
}

const ALLOWANCE_SHAPE: Shape = {
  type: 'object',
  fields: { reason: { type: 'text' }, filter: FILTER_SHAPE },
  required: ['reason'],
};

/** Throws `ConfigError`. */
export function checkAllowance(reason: unknown, filter?: unknown): Allowance {
  return checkShape(ALLOWANCE_SHAPE, { reason, filter }, () => 'allowLeaks()') as Allowance;
}

export function ruleOf({ reason, filter }: Allowance): Rule {
  return typeof filter === 'function' ? { reason, when: filter } : { reason, ...filter };
}
