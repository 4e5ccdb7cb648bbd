import type { Growth, Sample } from '@leaktight/heap';
import { type Observation, originOf, resolveFrames } from '@leaktight/report';
import { describeGrowth } from '../heap/describe-growth.ts';
import { siteOf } from '../heap/site-of.ts';
import { projectRoot } from '../options/current.ts';
import type { AllocationLog } from './allocation-log.ts';
import type { RunningFunction } from './running-functions.ts';
import { isLoadingModule, isUsersAllocation, isUsingHelpers } from './samples.ts';

const ONE_RUN = 'it was seen in one run only, so it may be set-up that happens once';
const SITE_UNKNOWN = 'allocations were only sampled here, so its site is unknown: expectNoLeaks() finds it';

/** Slots that V8 and Node fill in the user's objects: lazy prototypes, flattened strings, ids and module records. */
const NOT_THE_USERS = /\.(prototype|__proto__)$|^\((first|second|parent|internal)\)|\[Symbol\(|^module\.(?!exports)/;

/** A dependency's slots are not the user's to clear, and a number is no weight. */
function isWorthAWarning({ path, className }: Growth): boolean {
  const isProjects = path.root !== 'globalThis' && originOf(path.root) === 'project';
  return isProjects && className !== 'number' && !path.links.some(({ name }) => NOT_THE_USERS.test(name));
}

function withNote(observation: Observation, note: string): Observation {
  return { ...observation, notes: [...(observation.notes ?? []), note] };
}

/** One run cannot prove repetition: a collection or a chain that grew is a leak, and a slot that was filled may be. */
export function judgeGrowth(growths: Growth[], log: AllocationLog, running: RunningFunction[]): Observation[] {
  if (growths.length === 0) return [];
  const sizes = new Set(growths.flatMap((growth) => growth.selfSizes));
  const candidates = log.samples.filter((sample) => sizes.has(sample.size) && !isUsingHelpers(sample));
  const loading = new Set(candidates.filter((sample) => isLoadingModule(sample, running)));
  const own = candidates.filter((sample) => !loading.has(sample));
  return growths.map((growth) => {
    const fits = (sample: Sample) => sample.size === growth.selfSizes[0];
    const isMadeByUser = (sample: Sample) => fits(sample) && isUsersAllocation(sample);
    const isModuleSetUp = [...loading].some(fits) && !own.some(isMadeByUser);
    if (isModuleSetUp || (growth.shape === 'slot' && !isWorthAWarning(growth))) {
      return describeGrowth(growth, 'set-up-once', []);
    }
    const isSeen = own.some((sample) => growth.selfSizes.includes(sample.size));
    const stack = isSeen ? resolveFrames(siteOf(growth, own), projectRoot()) : [];
    const described = describeGrowth(growth, growth.shape === 'slot' ? 'set-up-once' : 'grew-once', stack);
    const observation = isSeen || log.isExact ? described : withNote(described, SITE_UNKNOWN);
    if (growth.shape === 'slot') return { ...withNote(observation, ONE_RUN), uncertain: true };
    return growth.looksBounded ? { ...observation, uncertain: true } : observation;
  });
}
