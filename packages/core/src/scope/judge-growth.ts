import type { Growth, Sample } from '@leaktight/heap';
import type { Observation } from '@leaktight/model';
import { projectRoot } from '@leaktight/options';
import { resolveFrames } from '@leaktight/platform';
import { describeGrowth, withNote } from '../growth/describe-growth.ts';
import { siteOf } from '../growth/site-of.ts';
import { LiveScripts } from '../keeping/live-scripts.ts';
import { describeUndecided } from '../retention/describe.ts';
import type { AllocationLog } from './allocation-log.ts';
import type { RunningFunction } from './running-functions.ts';
import { depthOf, ScopeSamples } from './samples.ts';
import { verdictOnSingleRun } from './single-run.ts';

const ONE_RUN = 'it was seen in one run only, so it may be set-up that happens once';
const SITE_UNKNOWN = 'allocations were only sampled here, so its site is unknown: expectNoLeaks() finds it';

/**
 * Orders samples so that the deepest stack wins a tie. V8 compiles a function on its first call,
 * and what that allocates is sampled as the caller's.
 */
function deepestFirst(samples: Sample[]): Sample[] {
  const depths = new Map(samples.map((sample) => [sample, depthOf(sample)]));
  return samples.toSorted((a, b) => (depths.get(b) ?? 0) - (depths.get(a) ?? 0));
}

/** Applies the rule to each holder that a block added to, and finds where its entries were allocated. */
export function judgeGrowth(growths: Growth[], log: AllocationLog, running: RunningFunction[]): Observation[] {
  if (growths.length === 0) return [];
  const samples = new ScopeSamples(log.samples, running);
  const scripts = new LiveScripts();
  const observe = (growth: Growth): Observation => {
    const verdict = samples.isModuleSetUp(growth) ? undefined : verdictOnSingleRun(growth, scripts);
    // These are silent unless the user has asked to see what is set up once.
    if (!verdict || verdict.verdict === 'harmless') return describeGrowth(growth, 'set-up-once', []);
    const alike = samples.own.filter((sample) => growth.selfSizes.includes(sample.size));
    const stack = alike.length > 0 ? resolveFrames(siteOf(growth, deepestFirst(alike)), projectRoot()) : [];
    const described = describeGrowth(growth, verdict.verdict === 'leak' ? verdict.claim : 'undecided', stack);
    const observation = alike.length > 0 || log.isExact ? described : withNote(described, SITE_UNKNOWN);
    if (verdict.verdict === 'undecided') return { ...observation, ...describeUndecided(verdict) };
    return verdict.isWarning ? withNote(observation, ONE_RUN, true) : observation;
  };
  try {
    return growths.map(observe);
  } finally {
    scripts.close();
  }
}
