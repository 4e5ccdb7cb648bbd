import { objectIdOf } from './live-objects.ts';
import { abandonTracking, isTracking, startTracking, stopTracking } from './tracking.ts';

/** V8 forgot its object ids, which it does whenever any inspector session disconnects. */
export class ObjectIdsLostError extends Error {
  override readonly name = 'ObjectIdsLostError';

  constructor() {
    super('V8 forgot which objects are new, which happens when an inspector session disconnects during the check');
  }
}

/** The object that was made for the latest mark, and its id. If that id changes, V8 has lost its ids. */
let witness: { object: object; id: number } | undefined;

/** Throws when marks taken since the last `stopMarking` no longer mean anything. */
export function checkIdsKept(): void {
  if (!witness || objectIdOf(witness.object) === witness.id) return;
  witness = undefined;
  throw new ObjectIdsLostError();
}

/** Returns a mark: objects allocated before this call have an id up to it, and later ones a greater id. */
export function markObjectIds(): number {
  checkIdsKept();
  // A pass numbers objects in address order, not by age. So number everything first, then make one
  // object and number again: that object is sure to have the highest id.
  startTracking();
  const object = {};
  startTracking();
  witness = { object, id: objectIdOf(object) };
  return witness.id;
}

/**
 * Stops the tracking timer that a mark leaves running, until the next mark. Straight after
 * `takeSnapshot` this is free. At any other time it costs as much as a snapshot.
 */
export function pauseMarking(): void {
  if (isTracking()) stopTracking();
}

/** Like `pauseMarking`, when no more marks will follow. The ids are kept. */
export function stopMarking(): void {
  witness = undefined;
  pauseMarking();
}

/** Like `stopMarking` and always free, but every earlier mark and snapshot in this thread loses its meaning. */
export function forgetObjectIds(): void {
  witness = undefined;
  abandonTracking();
}
