import { whoseCode } from '@leaktight/known';
import { groupBy, type Observation } from '@leaktight/model';
import { projectRoot } from '@leaktight/options';
import { resolveFrames } from '@leaktight/platform';
import { isProjectFrame, Listener, untracked } from '@leaktight/resources';
import { linkLeakedObjects } from '../verdict/leaked-objects.ts';
import type { Judged, Sighting } from './sight.ts';
import { isByLibrary } from './verdicts/facts.ts';
import { byItsMaker } from './verdicts/made-by.ts';
import { byCause, type Leak } from './verdicts/one-cause.ts';

type Group = Leak & { sightings: [Sighting, ...Sighting[]] };

/** The advice for these is to call a function with a value that only their maker has. */
const NEEDS_ITS_HANDLE = new Set(['timer', 'listener', 'observer', 'object-url']);

function callOf({ resource, frames }: Sighting): string | undefined {
  const frame = frames.find(isProjectFrame) ?? frames.at(-1);
  return resource instanceof Listener
    ? `${resource.source.id} ${frame?.url}:${frame?.line}:${frame?.column}`
    : undefined;
}

function fixOf({ resource, facts, frames }: Sighting): string {
  const fix = resource.fix();
  if (!isByLibrary(facts) || (resource instanceof Listener && resource.pipedFrom)) return fix;
  const { package: name = 'a library', library } = whoseCode(frames[0]?.url ?? '');
  if (facts.madeBy === 'test-tool' && library?.remedy) return library.remedy;
  if (!NEEDS_ITS_HANDLE.has(facts.kind)) return fix;
  return `${name} made it for this call: stop or close what the call set up, or share one. If ${name} has no way to, it should ${fix}`;
}

function observationOf({ sightings, facts, verdict }: Group): Observation {
  const [first] = sightings;
  const { resource } = first;
  const others = new Set(sightings.map(({ detail }) => detail)).size - 1;
  const detail = facts.on ? `on ${facts.on.source}` : first.detail;
  const bytes = sightings.reduce((sum, sighting) => sum + (sighting.resource.bytes ?? 0), 0);
  return {
    kind: resource.kind,
    className: resource.className,
    ...(facts.on && { name: facts.on.event }),
    detail: others > 0 ? `${detail}; and ${others} more like it` : detail,
    count: sightings.length,
    ...(bytes > 0 && { bytes }),
    stack: untracked(() => resolveFrames(first.frames, projectRoot())),
    fix: fixOf(first),
    ...(resource.requestNumber > 0 && { requestNumber: resource.requestNumber }),
    ...verdict,
  };
}

function noteOn({ name, className, detail }: Observation): string {
  return name === undefined ? `${className} (${detail})` : `'${name}'`;
}

function observeCause(groups: Group[]): Observation {
  const observations = groups.map(observationOf);
  const [first, ...others] = observations as [Observation, ...Observation[]];
  const asHeap = groups.flatMap(({ sightings: [{ resource }] }, at): Observation[] => {
    const { heapAccount } = resource;
    return heapAccount ? [{ ...(observations[at] as Observation), kind: 'heap', name: undefined, ...heapAccount }] : [];
  });
  const merged = [...others, ...asHeap];
  const note = `for the same reason it leaves ${[...new Set(others.map(noteOn))].join(', ')}`;
  const whole = {
    ...first,
    ...(merged.length > 0 && { merged }),
    ...(others.length > 0 && { notes: [...(first.notes ?? []), note] }),
  };
  const resources = groups.flatMap(({ sightings }) => sightings.map(({ resource }) => resource));
  return linkLeakedObjects(whole, () => resources.map((resource) => resource.thing()));
}

/** Equal leaks become one observation with a count, and those with one cause are folded into the first. */
export function toObservations(judged: Judged[]): Observation[] {
  const weighed = judged.map(({ sighting, verdict }) => ({ sighting, verdict: byItsMaker(sighting.facts, verdict) }));
  const equals = groupBy(weighed, ({ sighting: { resource, facts }, verdict }) =>
    [verdict.evidence, verdict.uncertain, resource.site, facts.on?.event].join(),
  );
  const groups = [...equals.values()].map(([{ sighting, verdict }, ...rest]): Group => {
    const sightings: Group['sightings'] = [sighting, ...rest.map((other) => other.sighting)];
    return { sightings, facts: sighting.facts, verdict, call: callOf(sighting) };
  });
  return byCause(groups).map(observeCause);
}
