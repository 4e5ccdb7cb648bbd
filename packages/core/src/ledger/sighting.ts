import { type Evidence, groupBy, type Observation, type RawFrame } from '@leaktight/model';
import { resolveFrames } from '@leaktight/platform';
import { isProjectFrame, Listener, type Resource, untracked } from '@leaktight/resources';
import { projectRoot } from '../options/current.ts';
import { linkLeakedObjects } from '../verdict/leaked-objects.ts';

/** A resource as it was when it was judged. It may be closed by the time it is reported. */
export interface Sighting {
  resource: Resource;
  frames: RawFrame[];
  detail: string;
  closing: boolean;
}

export type Verdict = { evidence: Evidence } & Pick<Observation, 'uncertain' | 'notes' | 'runs'>;

export interface Judged {
  sighting: Sighting;
  verdict: Verdict;
}

const CAN_BE_UNREFD = new Set(['timer', 'socket', 'server', 'watcher', 'process', 'worker']);

/** `ancestor` is the timer that led to it, whose frames show how the test started it. */
export function sight(resource: Resource, ancestor?: Resource): Sighting {
  const unrefd = CAN_BE_UNREFD.has(resource.kind) && !resource.keepsAlive();
  return {
    resource,
    frames: ancestor ? [...resource.frames, ...ancestor.frames.filter(isProjectFrame)] : resource.frames,
    detail: `${resource.describe()}${unrefd ? ", unref'd" : ''}`,
    closing: resource.state() === 'closing',
  };
}

function nameOf(resource: Resource): string | undefined {
  return resource instanceof Listener ? String(resource.event) : undefined;
}

/** A closed server that waits for a socket which is reported anyway is not a cause. */
function causesOnly(judged: Judged[]): Judged[] {
  if (!judged.some(({ sighting }) => sighting.resource.kind === 'socket')) return judged;
  return judged.filter(({ sighting }) => !(sighting.resource.kind === 'server' && sighting.closing));
}

/** Equal leaks become one observation with a count. */
export function toObservations(judged: Judged[]): Observation[] {
  const groups = groupBy(causesOnly(judged), ({ sighting: { resource }, verdict }) =>
    [verdict.evidence, verdict.uncertain, resource.site, nameOf(resource)].join(),
  );
  return [...groups.values()].map((group) => {
    const [{ sighting, verdict }] = group;
    const { resource } = sighting;
    const name = nameOf(resource);
    const others = new Set(group.map((member) => member.sighting.detail)).size - 1;
    const detail = resource instanceof Listener ? `on ${resource.sourceName}` : sighting.detail;
    const { runs } = verdict;
    const observation: Observation = {
      kind: resource.kind,
      className: resource.className,
      ...(name !== undefined && { name }),
      detail: others > 0 ? `${detail}; and ${others} more like it` : detail,
      count: group.length,
      stack: untracked(() => resolveFrames(sighting.frames, projectRoot())),
      fix: resource.fix(),
      ...(resource.requestNumber > 0 && { requestNumber: resource.requestNumber }),
      ...(runs && { growth: [0, runs.grew].map((run) => ({ run, total: run * group.length })) }),
      ...verdict,
    };
    return linkLeakedObjects(observation, () => group.map((member) => member.sighting.resource.thing()));
  });
}
