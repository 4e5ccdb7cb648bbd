import { objectsById } from '@leaktight/heap';
import type { Frame, Observation } from '@leaktight/model';

/** Only this many objects are looked up, because each id costs two walks of the heap. */
const FOUND_BY_ID = 10;

/** Observations are plain data and get copied, but every copy shares the original's `stack`. */
const finders = new WeakMap<Frame[], () => unknown[]>();

/**
 * Says how to find the objects of a leak that has no object ids. `find` runs only when the debugger
 * pauses, and must not keep the objects alive until then.
 */
export function linkLeakedObjects(observation: Observation, find: () => unknown[]): Observation {
  finders.set(observation.stack, find);
  return observation;
}

/** What a pause in the debugger has in scope as `leaked`. */
export function leakedObjectsOf({ stack, objectIds = [] }: Observation): unknown[] {
  const linked = finders.get(stack)?.();
  return linked?.filter((object) => object !== undefined) ?? objectsById(objectIds.slice(0, FOUND_BY_ID));
}
