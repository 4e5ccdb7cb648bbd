import { known } from '@leaktight/known';
import type { Rule } from '@leaktight/options';

/** Globals that runners and tools leave, which no user can fix. These go through the same matching as the rules in a config file. */
export const BUILT_IN_RULES: readonly Rule[] = known(({ globals }) => globals).map((global) => ({
  kind: 'global',
  ...global,
}));
