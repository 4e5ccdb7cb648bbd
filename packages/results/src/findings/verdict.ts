import type { Finding, Observation } from '@leaktight/model';
import type { Rule } from '@leaktight/options';
import type { Excuse } from './run-results.ts';

/** What the rules made of one subject's observations. */
export interface Verdict {
  findings: Map<Observation, Finding>;
  /** Undecided holders that are stored for `leaktight report`, and not printed in the run. */
  undecided: Finding[];
  excuses: Excuse[];
  matchedRules: Rule[];
  /** Why the accepted file could not be used. */
  problem?: string;
}
