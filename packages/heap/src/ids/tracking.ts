import { Session } from 'node:inspector';
import { setImmediate } from 'node:timers';
import { traceOf } from '@leaktight/platform';
import { cacheLineEnds } from '../snapshot/line-ends.ts';

/*
 * Starting V8's object tracking gives every live object an id, at about a thirtieth of the cost of a snapshot. It also
 * starts a timer that does so again on each tick, and that can only be ended by taking a snapshot or by
 * forgetting all ids.
 */

/**
 * In Node 20 the timer ticks every 50 ms. On a large heap a tick takes longer than that, and then every turn of the
 * event loop pays for one. Later versions wait twice as long as the last tick took.
 */
export const ticksOnEveryTurn = Number.parseInt(process.versions.v8, 10) < 12;

/** About as many ticks as one snapshot costs: past that, ending the timer is the cheaper choice. */
const AFFORDABLE_TICKS = 30;

const realSetImmediate = setImmediate;
const { hrtime } = process;

let session: Session | undefined;
let tracking = false;
let hasIds = false;
let ticksSinceStart = 0;
let passMs = 0;
let totalCostMs = 0;
let onCost: ((milliseconds: number) => void) | undefined;

function timed(work: () => void): number {
  const start = hrtime();
  work();
  const [seconds, nanoseconds] = hrtime(start);
  return seconds * 1e3 + nanoseconds / 1e6;
}

/** The listener is called with each stretch of time that V8's tracking timer takes from other code. */
export function onTrackingCost(listener: (milliseconds: number) => void): void {
  onCost = listener;
}

/** All the time that the timer has taken from other code so far. */
export const trackingCostMs = (): number => totalCostMs;

function charge(milliseconds: number): void {
  totalCostMs += milliseconds;
  onCost?.(milliseconds);
}

function onTick(): void {
  if (!tracking) return;
  charge(passMs);
  if (++ticksSinceStart !== AFFORDABLE_TICKS) return;
  // Stopping deletes the timer, which must not happen inside one of its own ticks.
  realSetImmediate(() => {
    if (!tracking || ticksSinceStart < AFFORDABLE_TICKS) return;
    charge(timed(() => stopTracking()));
  }).unref();
}

/**
 * Tracking has its own session, because disabling the heap profiler on the shared one would also
 * end its sampling. It is never disconnected, since that would clear V8's object ids.
 */
function trackingSession(): Session {
  if (!session) {
    session = new Session();
    session.connect();
    session.on('HeapProfiler.lastSeenObjectId', onTick);
  }
  return session;
}

function send(method: string, params?: object): void {
  let failure: Error | null = null;
  trackingSession().post(method, params, (error) => {
    failure = error;
  });
  if (failure) throw failure;
}

export function isTracking(): boolean {
  return tracking;
}

/** Call this when a snapshot is taken, since that gives ids to objects just as tracking does. */
export function noteIdsGiven(): void {
  hasIds = true;
}

export function startTracking(): void {
  passMs = timed(() => send('HeapProfiler.startTrackingHeapObjects', { trackAllocations: false }));
  tracking = true;
  hasIds = true;
  ticksSinceStart = 0;
}

/** Ends the timer and keeps the ids. V8 takes a snapshot whether or not anyone wants it. */
export function stopTracking(onChunk?: (chunk: Buffer) => void): void {
  tracking = false;
  if (!onChunk) traceOf('heap').print('snapshot discarded, to end the tracking of ids');
  cacheLineEnds();
  const event = 'HeapProfiler.addHeapSnapshotChunk';
  const listener = ({ params }: { params: { chunk: string } }) => onChunk?.(Buffer.from(params.chunk));
  trackingSession().on(event, listener);
  try {
    send('HeapProfiler.stopTrackingHeapObjects', { captureNumericValue: onChunk !== undefined });
  } finally {
    trackingSession().off(event, listener);
  }
}

/** Ends the timer at no cost, and makes V8 forget every id. */
export function abandonTracking(): void {
  tracking = false;
  if (hasIds) send('HeapProfiler.disable');
  hasIds = false;
}
