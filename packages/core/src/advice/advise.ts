import type { Observation } from '@leaktight/model';
import { projectRoot } from '@leaktight/options';
import { resolveFrames } from '@leaktight/platform';
import { untracked } from '@leaktight/resources';
import type { Fix } from './fix-line.ts';
import { type HolderFacts, memoryFix } from './memory-fix.ts';
import { offsetOf, recentScriptAt } from './recent-scripts.ts';
import { type ResourceFacts, resourceFix } from './resource-fix.ts';

export type { HolderFacts };

export type Advice = Pick<Observation, 'fix' | 'changeAt' | 'untidy'>;

function adviceOf({ fix, changeAt, untidy }: Fix): Advice {
  const [line] = changeAt ? untracked(() => resolveFrames([changeAt], projectRoot())) : [];
  return { fix, ...(line && { changeAt: line }), ...(untidy && { untidy }) };
}

/**
 * Says who is at fault for a memory leak, which line to change, and how. `leak.fix` is the general
 * advice for the holder's shape.
 */
export function advise(leak: Observation, facts: HolderFacts): Advice {
  return { changeAt: undefined, untidy: undefined, ...adviceOf(memoryFix(leak, facts)) };
}

/** Like `advise`, for a resource. */
export function adviseOnResource(resource: ResourceFacts): Advice {
  return adviceOf(untracked(() => resourceFix(resource, (url) => recentScriptAt(url)?.syntax, offsetOf)));
}
