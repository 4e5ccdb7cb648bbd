import { type AllocKind, allows, rememberForRelease } from './allocation/gate.ts';
import { type CallerRule, findMaker, isProjectFrame, type Maker } from './maker.ts';
import type { AnyFunction } from './patch.ts';
import type { Request, Resource } from './resource.ts';
import { isUntracked } from './untracked.ts';

export interface Tracker {
  /** `cause` is the timer whose callback made it. */
  created(resource: Resource, cause: Resource | undefined): void;
  /** Numbers a request within the test that makes it. The oldest tracker is asked. */
  nextRequestNumber(cause: Resource | undefined): number;
}

const INHERITED_FRAMES = 6;

export const trackers: Tracker[] = [];
/** The timer whose callback is on the stack. */
export const running: { timer: Resource | undefined } = { timer: undefined };

let forced = 0;
let requestsOutsideTests = 0;

/** An allocation hook needs requests even when no check is running. */
export function keepTracking(on: boolean): void {
  forced = on ? 1 : 0;
}

export function isTracking(): boolean {
  return trackers.length + forced > 0 && !isUntracked();
}

/** Numbers the request and puts it to the allocation hook. */
export function requestBy(maker: Maker, kind: AllocKind, cause = running.timer, size = 0, op?: 'realloc'): Request {
  // A library that works from a timer has only its own frames. The timer knows who started it.
  const frames =
    cause && !maker.frames.some(isProjectFrame) && cause.frames.some(isProjectFrame)
      ? [...maker.frames, ...cause.frames.filter(isProjectFrame).slice(0, INHERITED_FRAMES)]
      : maker.frames;
  const number = trackers[0]?.nextRequestNumber(cause) ?? ++requestsOutsideTests;
  return { frames, number, cause, refused: !allows({ op: op ?? 'alloc', kind, size, number, frames }) };
}

/** Called before an allocation. Gives nothing when it is not a test's. */
export function request(kind: AllocKind, entry: AnyFunction, rule: CallerRule = {}): Request | undefined {
  const maker = isTracking() ? findMaker(entry, rule) : undefined;
  return maker && requestBy(maker, kind);
}

/** Called after it. `thing` is what the user will later close. */
export function track(resource: Resource, request: Request, thing?: object): void {
  if (thing) rememberForRelease(thing, resource);
  for (const tracker of trackers) tracker.created(resource, request.cause);
}

export function runningTimer(): Resource | undefined {
  return running.timer;
}
