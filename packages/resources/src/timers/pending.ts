import { recordDeferred } from '../deferred.ts';
import type { Resource } from '../resource.ts';

/** A timer that has yet to call back, or an interval that is running. */
export interface PendingTimer extends Resource {
  readonly delay: number;
  readonly repeats: boolean;
  /** Calls back now, and throws what the callback throws. A one-shot timer is then over, and an interval goes on. */
  fireNow(): void;
}

const FIRST_PRUNE = 64;

let timers = new Set<PendingTimer>();
let pruneAt = FIRST_PRUNE;
const excusedSites = new Set<string>();

export function forgetEndedTimers(): void {
  timers = new Set([...timers].filter((timer) => timer.state() === 'open'));
  pruneAt = FIRST_PRUNE + 2 * timers.size;
}

export function listAsPending(timer: PendingTimer): void {
  if (timers.size >= pruneAt) forgetEndedTimers();
  timers.add(timer);
}

/** The pending timers of the project and its dependencies in this thread, from any file or run, oldest first. */
export function pendingTimers(): PendingTimer[] {
  recordDeferred();
  forgetEndedTimers();
  return [...timers];
}

/** Excuses, for the rest of the file, the unref'd timers that come from the same statement and callers as this one. */
export function excuseTimersLike({ site }: PendingTimer): void {
  excusedSites.add(site);
}

export function isExcusedSite(site: string): boolean {
  return excusedSites.has(site);
}

export function forgetExcusedSites(): void {
  excusedSites.clear();
}
