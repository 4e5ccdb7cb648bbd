import type { Rule } from '../options/options.ts';

/** What no user can fix. These go through the same matching as the rules in a config file. */
export const BUILT_IN_RULES: readonly Rule[] = [
  {
    kind: 'global',
    name: ['__coverage__', '__VITEST_COVERAGE__'],
    reason: 'Instrumented code keeps its coverage counters in a global, made when the first such module loads.',
  },
  {
    kind: 'global',
    name: ['__vitest_*', '__VITEST_*', '__vi_*', 'Symbol($$jest-*)'],
    reason: 'The runner keeps its own state in globals, and makes some of them on first use.',
  },
  {
    kind: 'global',
    name: 'Symbol(undici.*)',
    reason: "Node's fetch stores its dispatcher in a global on first use.",
  },
  {
    kind: 'global',
    name: /^\d+$/,
    reason: 'A window lists its frames under numbers. A frame that stays in the page is found on the heap.',
  },
];
