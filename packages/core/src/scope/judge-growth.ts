import type { Growth, Sample } from '@leaktight/heap';
import { originOf } from '@leaktight/known';
import type { Observation } from '@leaktight/model';
import { projectRoot } from '@leaktight/options';
import { resolveFrames } from '@leaktight/platform';
import { describeGrowth, withNote } from '../growth/describe-growth.ts';
import { siteOf } from '../growth/site-of.ts';
import type { AllocationLog } from './allocation-log.ts';
import type { RunningFunction } from './running-functions.ts';
import { depthOf, ScopeSamples } from './samples.ts';

const ONE_RUN = 'it was seen in one run only, so it may be set-up that happens once';
const SITE_UNKNOWN = 'allocations were only sampled here, so its site is unknown: expectNoLeaks() finds it';

/** Slots that V8 and Node fill in the user's objects: lazy prototypes, flattened strings, ids and module records. */
const NOT_THE_USERS = /\.(prototype|__proto__)$|^\((first|second|parent|internal)\)|\[Symbol\(|^module\.(?!exports)/;

/** A dependency's slots are not the user's to clear, and a number is no weight. */
function isWorthAWarning({ path, className }: Growth): boolean {
  const isProjects = path.root !== 'globalThis' && originOf(path.root) === 'project';
  return isProjects && className !== 'number' && !path.links.some(({ name }) => NOT_THE_USERS.test(name));
}

/** Decides ties. V8 compiles a function on its first call, and what that allocates is sampled as the caller's. */
function deepestFirst(samples: Sample[]): Sample[] {
  const depths = new Map(samples.map((sample) => [sample, depthOf(sample)]));
  return samples.toSorted((a, b) => (depths.get(b) ?? 0) - (depths.get(a) ?? 0));
}

/** One run cannot prove repetition: a collection or a chain that grew is a leak, and a slot that was filled may be. */
export function judgeGrowth(growths: Growth[], log: AllocationLog, running: RunningFunction[]): Observation[] {
  if (growths.length === 0) return [];
  const samples = new ScopeSamples(log.samples, running);
  return growths.map((growth) => {
    if ((growth.shape === 'slot' && !isWorthAWarning(growth)) || samples.isModuleSetUp(growth)) {
      return describeGrowth(growth, 'set-up-once', []);
    }
    const alike = samples.own.filter((sample) => growth.selfSizes.includes(sample.size));
    const isSeen = alike.length > 0;
    const stack = isSeen ? resolveFrames(siteOf(growth, deepestFirst(alike)), projectRoot()) : [];
    const described = describeGrowth(growth, growth.shape === 'slot' ? 'set-up-once' : 'grew-once', stack);
    const observation = isSeen || log.isExact ? described : withNote(described, SITE_UNKNOWN);
    if (growth.shape === 'slot') return withNote(observation, ONE_RUN, true);
    // A library's work stack grows to its depth on first use, and gains nothing new by it.
    const mayBeWorkSpace = growth.className === 'reference' && originOf(growth.path.root) === 'dependency';
    return growth.looksBounded || mayBeWorkSpace ? { ...observation, uncertain: true } : observation;
  });
}
