import type { Sample, SampleFrame } from '@leaktight/heap';
import { originOf, scriptPath } from '@leaktight/known';

interface Grown {
  className: string;
  /** The size of the new object, then the sizes of what it retains. */
  selfSizes: number[];
  definedAt?: { url: string };
  path: { root: string };
}

/**
 * The stack that most likely allocated a growth. A snapshot has no stacks, and a sample does not
 * identify its object, so the two are matched by size. Ties go to the stack that passes through the
 * files concerned.
 */
export function siteOf(growth: Grown, samples: readonly Sample[]): SampleFrame[] {
  const groups = new Map<string, { sample: Sample; phases: Set<number> }>();
  for (const sample of samples) {
    const key = `${sample.site} ${sample.size}`;
    const group = groups.get(key) ?? { sample, phases: new Set() };
    // The oldest stack is the least optimised, so it has lost the fewest frames to inlining.
    groups.set(key, group);
    group.phases.add(sample.phase);
  }
  let best = { score: Number.NEGATIVE_INFINITY, frames: [] as SampleFrame[] };
  for (const { sample, phases } of groups.values()) {
    const frames = sample.frames();
    const score = likelihood(growth, sample.size, frames) + Math.min(phases.size, 5);
    if (frames.length > 0 && score > best.score) best = { score, frames };
  }
  return best.frames;
}

function likelihood(growth: Grown, size: number, frames: SampleFrame[]): number {
  const passesThrough = (url: string | undefined): boolean => frames.some((frame) => frame.url === url);
  const innermost = frames[0];
  const clues: [boolean, number][] = [
    [size === growth.selfSizes[0], 40],
    [growth.selfSizes.includes(size), 20],
    [frames.some((frame) => originOf(frame.url) === 'project'), 8],
    [passesThrough(growth.definedAt?.url), 4],
    [passesThrough(growth.path.root), 2],
    [innermost !== undefined && originOf(innermost.url) !== 'runner', 4],
  ];
  return clues.reduce((score, [holds, weight]) => (holds ? score + weight : score), 0);
}

/**
 * Like `siteOf`, but empty unless a sample has exactly the growth's size. Any string could have
 * that size by chance, so a string's sample must also come from the holder's file or the file that
 * keeps it.
 */
export function evidentSiteOf(growth: Grown, samples: readonly Sample[], keptIn: string | undefined): SampleFrame[] {
  const files = [keptIn, growth.path.root].flatMap((url) => (url ? scriptPath(url) : []));
  const isEvident = (sample: Sample): boolean => {
    const frames = sample.frames().filter(({ url }) => originOf(url) !== 'node');
    if (!growth.selfSizes.includes(sample.size) || !frames.some(({ url }) => originOf(url) !== 'runner')) return false;
    return growth.className !== 'string' || frames.slice(0, 3).some(({ url }) => files.includes(scriptPath(url)));
  };
  return siteOf(growth, samples.filter(isEvident));
}
