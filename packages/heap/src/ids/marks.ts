import { objectIdOf } from './live-objects.ts';
import { abandonTracking, isTracking, startTracking, stopTracking } from './tracking.ts';

/** V8 forgot its object ids, which it does whenever any inspector session disconnects. */
export class ObjectIdsLostError extends Error {
  override readonly name = 'ObjectIdsLostError';

  constructor() {
    super('V8 forgot which objects are new, which happens when an inspector session disconnects during the check');
  }
}

/** The latest mark and the object that bears it, to notice when ids are lost. */
let witness: { object: object; id: number } | undefined;

/** Throws when marks taken since the last `stopMarking` no longer mean anything. */
export function checkIdsKept(): void {
  if (!witness || objectIdOf(witness.object) === witness.id) return;
  witness = undefined;
  throw new ObjectIdsLostError();
}

/** Objects born before this call have an id up to the result, and later ones a greater id. */
export function markObjectIds(): number {
  checkIdsKept();
  // One pass numbers objects in address order, so only an object born after it is sure to come last.
  startTracking();
  const object = {};
  startTracking();
  witness = { object, id: objectIdOf(object) };
  return witness.id;
}

/** Ends the periodic work that a mark leaves behind, until the next. Free after `takeSnapshot`; otherwise as dear. */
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
