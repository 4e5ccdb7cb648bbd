import { nextMacrotask } from '@leaktight/heap';
import { originOf, packageOf, scriptPath, whoseCode } from '@leaktight/known';
import { excuseTimersLike, type PendingTimer, pendingTimers } from '@leaktight/resources';
import { removalsFrom } from '../../keeping/code/holder-uses.ts';
import type { ShiftedClocks } from '../../keeping/shifted-clocks.ts';
import { fireEarly } from '../../replay/end-timers.ts';
import { KEEPERS } from '../limits.ts';
import { type HolderTrial, runProbe } from './holder-trial.ts';

export interface Expiry {
  expires: boolean;
  firedTimer: boolean;
}

/** Only timers that could remove from the holder: the others have verdicts of their own. */
function timersNear({ code, keeper, inquiry, session }: HolderTrial): PendingTimer[] {
  if (!code) return [];
  const onStack = new Set(keeper.frames.map(({ url }) => scriptPath(url)));
  const answers = new Map<string, boolean>();
  const mayRemove = (url: string): boolean => {
    if (code.removes && onStack.has(scriptPath(url))) return true;
    const script = inquiry.scripts.at(url);
    const syntax = script?.source.includes(code.name) ? script.syntax : undefined;
    return syntax !== undefined && removalsFrom({ syntax, name: code.name, scope: syntax.root }).length > 0;
  };
  // An entry may set its own timer, in a module that does not name the holder.
  const mayBeEntrys = (timer: PendingTimer, url: string): boolean =>
    !timer.repeats &&
    whoseCode(url).whose !== 'test' &&
    packageOf(url) === packageOf(code.url) &&
    session.resources.runThatMade(timer)?.phase === 'replay';
  return pendingTimers().filter((timer) => {
    const { frames, repeats } = timer;
    const url = frames[0]?.url ?? '';
    if (!answers.has(url)) answers.set(url, mayRemove(url));
    // A project often sweeps a store from another module, by one of its methods.
    return (
      answers.get(url) ||
      (code.removes && mayBeEntrys(timer, url)) ||
      (repeats && code.removes && frames.length > 0 && isProjects(url))
    );
  });
}

const isProjects = (url: string): boolean => originOf(url) === 'project';

/** Moves the clocks on in steps, lets the holder's timers fire, runs the test, and sees whether the replays' entries go. */
export async function tryExpiry(trial: HolderTrial, clocks: ShiftedClocks): Promise<Expiry> {
  const { log, inquiry, code } = trial;
  const [sizeBefore, added] = [log.size(), log.grew * log.perRun];
  const hasExpired = (): boolean =>
    sizeBefore + log.perRun - log.size() >= KEEPERS.expiredShare * Math.min(added, sizeBefore);
  const fired: PendingTimer[] = [];
  const steps = code?.removes ? KEEPERS.clockStepsMs : KEEPERS.clockStepsMs.slice(-1);
  let expires = false;
  for (const step of steps) {
    const lastPassingMs = clocks.aheadMs;
    inquiry.clocksAheadMs += step;
    clocks.aheadMs = inquiry.clocksAheadMs;
    const timers = timersNear(trial).filter(({ delay }) => delay <= clocks.aheadMs);
    for (const timer of timers) fireEarly(timer);
    fired.push(...timers);
    await nextMacrotask();
    const wasSwept = hasExpired();
    const size = log.size();
    const passed = await runProbe(trial);
    // A holder that no longer grows was put aside for a new one.
    expires =
      wasSwept || hasExpired() || (passed && log.size() <= size && (await runProbe(trial)) && log.size() <= size);
    if (!passed) clocks.aheadMs = lastPassingMs;
    if (expires || !passed) break;
  }
  if (expires) for (const timer of fired) excuseTimersLike(timer);
  return { expires, firedTimer: fired.length > 0 };
}
