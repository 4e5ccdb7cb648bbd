import { groupBy } from '@leaktight/model';
import { Listener, type Resource } from '@leaktight/resources';
import type { Repetition } from './repetition.ts';
import type { Judged, Sighting, Verdict } from './sighting.ts';
import { isLibrarySetUp, NOT_REPEATED } from './strict-verdict.ts';

const SET_UP_ONCE: Verdict = { evidence: 'set-up-once' };
const LEFT_OPEN: Verdict = { evidence: 'left-open' };

function isExitListener(resource: Resource): boolean {
  return resource instanceof Listener && resource.sourceName === 'process' && resource.event === 'exit';
}

function afterOneRun(resource: Resource, comparesHeap: boolean): Verdict {
  if (resource.kind === 'fd') return LEFT_OPEN;
  if (isExitListener(resource) || isLibrarySetUp(resource)) return SET_UP_ONCE;
  return comparesHeap && resource.kind === 'listener' ? { evidence: 'grew-once' } : NOT_REPEATED;
}

/** Judges what a test left that does not hold the process open. `repetitions` is missing if it was not replayed. */
export function judgeQuietInTest(
  quiet: Sighting[],
  repetitions: Map<string, Repetition> | undefined,
  comparesHeap: boolean,
): Judged[] {
  if (!repetitions)
    return quiet.map((sighting) => ({ sighting, verdict: afterOneRun(sighting.resource, comparesHeap) }));
  const bySite: Map<string, Sighting[]> = groupBy(quiet, ({ resource }) => resource.site);
  // The real run records no listeners on a source that it was the first to use. Anything else it has to leave too.
  for (const [site, { sightings }] of repetitions) {
    if (!bySite.has(site) && sightings[0]?.resource.kind === 'listener') bySite.set(site, sightings);
  }
  return [...bySite].flatMap(([site, sightings]) => {
    const { grew = 0, total = 0 } = repetitions.get(site) ?? {};
    const verdict: Verdict = grew >= 2 ? { evidence: 'every-run', runs: { grew, total } } : SET_UP_ONCE;
    return sightings.map((sighting) => ({ sighting, verdict }));
  });
}

/** A suite's hooks run once, so of all it leaves quietly only a descriptor is a leak. */
export function judgeQuietInSuite(quiet: Sighting[], repetitions: Map<string, Repetition> | undefined): Judged[] {
  return quiet.map((sighting) => {
    const { resource } = sighting;
    const isLeak = resource.kind === 'fd' && (repetitions?.has(resource.site) ?? true);
    return { sighting, verdict: isLeak ? LEFT_OPEN : SET_UP_ONCE };
  });
}
