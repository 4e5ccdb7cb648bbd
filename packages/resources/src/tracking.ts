import type { RawFrame } from '@leaktight/model';
import { type AllocKind, allows, rememberForRelease } from './allocation/gate.ts';
import { now } from './clock.ts';
import { atEndOfBatch } from './deferred.ts';
import { type CallerRule, findMaker, isProjectFrame, type Maker } from './maker.ts';
import type { AnyFunction } from './patch.ts';
import type { Request, Resource } from './resource.ts';
import { isUntracked } from './untracked.ts';

export interface Tracker {
  /**
   * Returns a function that records a resource as made by the code that is running now, even if it is called later.
   * `cause` is the timer whose callback is running.
   */
  recorderFor(cause: Resource | undefined): (resource: Resource) => void;
  /** Called when something is attached to a source that the running test made. Such an attachment gets no record. */
  attachedToOwn?(slot: string): void;
  isInReplay?(): boolean;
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

export function isInReplay(): boolean {
  return trackers.length > 0 && trackers.every((tracker) => tracker.isInReplay?.());
}

/**
 * A library that works from a timer has only its own frames on the stack. So add the project's
 * frames that set the timer.
 */
function framesOf({ frames }: Maker, cause: Resource | undefined): RawFrame[] {
  return cause && !frames.some(isProjectFrame) && cause.frames.some(isProjectFrame)
    ? [...frames, ...cause.frames.filter(isProjectFrame).slice(0, INHERITED_FRAMES)]
    : frames;
}

/** Numbers the request and puts it to the allocation hook. */
export function requestBy(maker: Maker, kind: AllocKind, cause = running.timer, size = 0, op?: 'realloc'): Request {
  const frames = framesOf(maker, cause);
  const number = trackers[0]?.nextRequestNumber(cause) ?? ++requestsOutsideTests;
  return { frames, number, cause, refused: !allows({ op: op ?? 'alloc', kind, size, number, frames }) };
}

/** Call this before an allocation. It returns undefined if the allocation is not made by a test. */
export function request(kind: AllocKind, entry: AnyFunction, rule: CallerRule = {}): Request | undefined {
  const maker = isTracking() ? findMaker(entry, rule) : undefined;
  return maker && requestBy(maker, kind);
}

/** Like `request`, for the kinds that an allocation hook does not see. The request gets no number. */
export function unhookedRequest(entry: AnyFunction, rule: CallerRule = {}): Request | undefined {
  const maker = isTracking() ? findMaker(entry, rule) : undefined;
  return maker && { frames: framesOf(maker, running.timer), number: 0, cause: running.timer, refused: false };
}

export function attachedToOwn(slot: string): void {
  for (const tracker of trackers) tracker.attachedToOwn?.(slot);
}

/** Called after an allocation. `thing` is what the user will later close. */
export function track(resource: Resource, request: Request, thing?: object): void {
  if (thing) rememberForRelease(thing, resource);
  for (const tracker of trackers) tracker.recorderFor(request.cause)(resource);
}

/** A request, and the way to record what it made for the test that asked. */
export interface Origin {
  request: Request;
  track(resource: Resource): void;
}

export function originOf(request: Request): Origin {
  const recorders = trackers.map((tracker) => tracker.recorderFor(request.cause));
  return {
    request,
    track(resource) {
      for (const record of recorders) record(resource);
    },
  };
}

const deferredOrigins = new Map<Maker, Origin>();

/** The origin of a call in a hot loop. All such calls in a batch share one request, which gets no number. */
export function deferredOrigin(maker: Maker): Origin {
  let origin = deferredOrigins.get(maker);
  if (origin) return origin;
  if (deferredOrigins.size === 0) atEndOfBatch(() => deferredOrigins.clear());
  const cause = running.timer;
  origin = originOf({ frames: framesOf(maker, cause), number: 0, cause, refused: false, deferredAt: now() });
  deferredOrigins.set(maker, origin);
  return origin;
}

export function runningTimer(): Resource | undefined {
  return running.timer;
}
