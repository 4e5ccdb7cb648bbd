import { pause, type Resource, Timer } from '@leaktight/resources';
import { factsOf, type Judged, toLeftover } from './leftover.ts';
import { isOneShot, settle } from './settling.ts';
import { atOnce } from './verdicts/at-once.ts';
import { isLibrarySetUp } from './verdicts/facts.ts';

/** Whatever is open now is a leak. */
export function judgeAtOnce(open: Resource[], hasWaited = false): Judged[] {
  return open.flatMap((resource) => {
    const leftover = toLeftover(resource);
    const verdict = atOnce(leftover.facts, hasWaited);
    return verdict ? { leftover, verdict } : [];
  });
}

const isNextTurn = (resource: Resource): boolean => isOneShot(resource) && resource.delay <= 1;

const mayYetClose = (resource: Resource): boolean =>
  !(resource instanceof Timer || resource.needsRepeating || isLibrarySetUp(factsOf(resource)));

/** Like `judgeAtOnce`, after handles have had time to close. A timer that fires during that wait is still reported. */
export async function judgeOnceSettled(open: () => Resource[], graceMs: number): Promise<Judged[]> {
  const timers = open().filter((resource) => isOneShot(resource) && !isNextTurn(resource));
  if (open().some(isNextTurn)) await pause(1);
  await settle(() => open().filter(mayYetClose), graceMs);
  const fired = timers.filter((timer) => timer instanceof Timer && timer.fired);
  return judgeAtOnce([...new Set([...fired, ...open()])], true);
}
