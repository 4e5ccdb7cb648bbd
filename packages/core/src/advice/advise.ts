import type { Observation } from '@leaktight/model';
import { projectRoot } from '@leaktight/options';
import { resolveFrames } from '@leaktight/platform';
import { untracked } from '@leaktight/resources';
import type { LiveScripts } from '../keeping/live-scripts.ts';
import type { Fix } from './fix-line.ts';
import { type HolderFacts, memoryFix } from './memory-fix.ts';
import { type ResourceFacts, resourceFix } from './resource-fix.ts';

export type { HolderFacts };

export type Advice = Pick<Observation, 'fix' | 'changeAt' | 'untidy'>;

function adviceOf({ fix, changeAt, untidy }: Fix): Advice {
  const [line] = changeAt ? untracked(() => resolveFrames([changeAt], projectRoot())) : [];
  return { fix, ...(line && { changeAt: line }), ...(untidy && { untidy }) };
}

/** Says who is at fault for a leak of memory, which line to change, and how. `leak.fix` is what suits its shape. */
export function advise(leak: Observation, facts: HolderFacts): Advice {
  return { changeAt: undefined, untidy: undefined, ...adviceOf(memoryFix(leak, facts)) };
}

/** The same for a resource, whose frames have a line and a column but no offset. */
export function adviseOnResource(resource: ResourceFacts, scripts: LiveScripts): Advice {
  const read = (url: string) => {
    try {
      return scripts.at(url);
    } catch {
      // Without an inspector (the permission model denies it), the plain advice is better than no report.
      return undefined;
    }
  };
  const fix = resourceFix(
    resource,
    (url) => read(url)?.syntax,
    ({ url, line, column }) => {
      const { source = '', place } = read(url) ?? {};
      const index = line - 1 - (place?.startLine ?? 0);
      const before = source.split('\n', Math.max(index, 0)).reduce((sum, text) => sum + text.length + 1, 0);
      return before + column - 1 - (index === 0 ? (place?.startColumn ?? 0) : 0);
    },
  );
  return adviceOf(fix);
}
