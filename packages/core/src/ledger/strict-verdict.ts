import { isProjectFrame, Listener, pause, type Resource, Timer } from '@leaktight/resources';
import { isOneShot, settle } from './settling.ts';
import { type Judged, sight, type Verdict } from './sighting.ts';

/** React and Testing Library add listeners to the document once, in whichever test comes first. */
export function isLibrarySetUp(resource: Resource): boolean {
  const [maker] = resource.frames;
  return resource instanceof Listener && resource.sourceName === 'document' && !(maker && isProjectFrame(maker));
}

export const NOT_REPEATED: Verdict = {
  evidence: 'set-up-once',
  uncertain: true,
  notes: ['it was seen in one run only, so it may be set-up that happens once'],
};

const STILL_CLOSING: Verdict = {
  evidence: 'left-open',
  uncertain: true,
  notes: ['it has been asked to close; `await using` waits for that'],
};

function judge(resource: Resource): Judged {
  return { sighting: sight(resource), verdict: isLibrarySetUp(resource) ? NOT_REPEATED : { evidence: 'left-open' } };
}

/** Whatever is open now is a leak. */
export function judgeAtOnce(open: Resource[]): Judged[] {
  return open
    .map(judge)
    .map(({ sighting, verdict }) => ({ sighting, verdict: sighting.closing ? STILL_CLOSING : verdict }));
}

const isNextTurn = (resource: Resource): boolean => isOneShot(resource) && resource.delay <= 1;

/** The same, after handles have had time to close. A timer is not excused by firing during that wait. */
export async function judgeOnceSettled(open: () => Resource[], graceMs: number): Promise<Judged[]> {
  const timers = open().filter((resource) => isOneShot(resource) && !isNextTurn(resource));
  if (open().some(isNextTurn)) await pause(1);
  await settle(() => open().filter((resource) => !(resource instanceof Timer || isLibrarySetUp(resource))), graceMs);
  const fired = timers.filter((timer) => timer instanceof Timer && timer.fired);
  return [...new Set([...fired, ...open()])].map(judge);
}
