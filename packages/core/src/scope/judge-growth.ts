import type { Growth, Sample, SampleFrame } from '@leaktight/heap';
import { type Observation, originOf, resolveFrames } from '@leaktight/report';
import { describeGrowth } from '../heap/describe-growth.ts';
import { siteOf } from '../heap/site-of.ts';
import { projectRoot } from '../options/current.ts';
import type { AllocationLog } from './allocation-log.ts';
import { isUsers, type RunningFunction } from './running-functions.ts';

const ONE_RUN = 'it was seen in one run only, so it may be set-up that happens once';
const SITE_UNKNOWN = 'allocations were only sampled here, so its site is unknown: expectNoLeaks() finds it';

/** Whether the stack passes through the top-level code of a module that was not running when the scope began. */
function isLoadingModule(frames: SampleFrame[], running: RunningFunction[]): boolean {
  return frames.some(({ functionName, url, line, column }, index) => {
    const isCalledByLoader = column <= 1 || !isUsers(frames[index + 1]?.url ?? '');
    const isModuleCode = line <= 1 && functionName === '' && isCalledByLoader && isUsers(url);
    return isModuleCode && !running.some((outer) => outer.url === url);
  });
}

/** V8 makes a function's `prototype` when it is first read, and a dependency's slots are not the user's to clear. */
function isWorthAWarning({ path }: Growth): boolean {
  const isProjects = path.root !== 'globalThis' && originOf(path.root) === 'project';
  return isProjects && !/\.(prototype|__proto__)$/.test(path.links.at(-1)?.name ?? '');
}

function withNote(observation: Observation, note: string): Observation {
  return { ...observation, notes: [...(observation.notes ?? []), note] };
}

/** One run cannot prove repetition: a collection or a chain that grew is a leak, and a slot that was filled may be. */
export function judgeGrowth(growths: Growth[], log: AllocationLog, running: RunningFunction[]): Observation[] {
  if (growths.length === 0) return [];
  const sizes = new Set(growths.flatMap((growth) => growth.selfSizes));
  const candidates = log.samples.filter((sample) => !log.isExact || sizes.has(sample.size));
  const loading = new Set(candidates.filter((sample) => isLoadingModule(sample.frames(), running)));
  const own = candidates.filter((sample) => !loading.has(sample));
  return growths.map((growth) => {
    const fits = (sample: Sample) => sample.size === growth.selfSizes[0];
    const isMadeByUser = (sample: Sample) => fits(sample) && isUsers(sample.frames()[0]?.url ?? '');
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
