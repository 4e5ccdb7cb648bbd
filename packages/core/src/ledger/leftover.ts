import { whoseCode } from '@leaktight/known';
import type { RawFrame } from '@leaktight/model';
import { isProjectFrame, Listener, PageNode, type Resource, Timer } from '@leaktight/resources';
import { isOneShot } from './settling.ts';
import type { Facts, Verdict } from './verdicts/facts.ts';
import { madeBy } from './verdicts/made-by.ts';

/** A resource as it was when it was judged. It may be closed by the time it is reported. */
export interface Leftover {
  resource: Resource;
  facts: Facts;
  frames: RawFrame[];
  detail: string;
}

export interface Judged {
  leftover: Leftover;
  verdict: Verdict;
}

const CAN_BE_UNREFD = new Set(['timer', 'socket', 'server', 'watcher', 'process', 'worker']);

export function timeoutOf(resource: Resource): number | undefined {
  return isOneShot(resource) ? resource.delay : undefined;
}

export function factsOf(resource: Resource): Facts {
  return {
    kind: resource.kind,
    state: resource.state(),
    keepsAlive: resource.keepsAlive(),
    madeBy: madeBy(resource.frames.map(({ url }) => whoseCode(url).whose)),
    needsRepeating: resource.needsRepeating,
    timeoutMs: timeoutOf(resource),
    setsItselfAgain: resource instanceof Timer && resource.followsItself,
    calledByProject: resource.frames.some(isProjectFrame),
    isStyle: resource instanceof PageNode && resource.isStyle,
    isOnClosedSource: resource instanceof Listener && resource.isOnClosedSource(),
    on: resource instanceof Listener ? { source: resource.source.name, event: resource.slot } : undefined,
    isReferenced: typeof resource.thing() === 'object',
  };
}

/** `ancestor` is the timer that led to it, whose frames show how the test started it. */
export function toLeftover(resource: Resource, ancestor?: Resource): Leftover {
  const facts = factsOf(resource);
  const isUnrefd = CAN_BE_UNREFD.has(facts.kind) && !facts.keepsAlive && !facts.needsRepeating;
  return {
    resource,
    // A timeout that has gone on setting itself since its test ended does the harm of an interval.
    facts: ancestor && facts.keepsAlive && facts.setsItselfAgain ? { ...facts, timeoutMs: undefined } : facts,
    frames: ancestor ? [...resource.frames, ...ancestor.frames.filter(isProjectFrame)] : resource.frames,
    detail: `${resource.describe()}${isUnrefd ? ", unref'd" : ''}`,
  };
}
