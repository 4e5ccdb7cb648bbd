import type { Runtime } from 'node:inspector';
import { postSync } from '../inspector.ts';

const GROUP = 'leaktight-objects';
const BOX = 'leaktight box';

/** The inspector knows objects only by remote id, so they pass through an array that both sides can reach. */
function withBox<Result>(box: unknown[], work: () => Result): Result {
  Object.defineProperty(globalThis, BOX, { value: box, configurable: true });
  try {
    return work();
  } finally {
    Reflect.deleteProperty(globalThis, BOX);
    postSync('Runtime.releaseObjectGroup', { objectGroup: GROUP });
  }
}

function evaluate(expression: string, includeCommandLineAPI = false): Runtime.RemoteObject {
  const params = { expression, includeCommandLineAPI, objectGroup: GROUP, silent: true };
  return postSync<Runtime.EvaluateReturnType>('Runtime.evaluate', params).result;
}

/** The object's id in snapshots, or 0 if no mark or snapshot has been taken since it was made. */
export function objectIdOf(object: object): number {
  return withBox([object], () => {
    const { objectId } = evaluate(`this['${BOX}'][0]`);
    const answer = postSync<{ heapSnapshotObjectId: string }>('HeapProfiler.getHeapObjectId', { objectId });
    return Number(answer.heapSnapshotObjectId);
  });
}

/**
 * Looks up the live objects with these ids, in any realm. Collected objects and strings are left
 * out. Each id costs two walks of the heap.
 */
export function objectsById(ids: number[]): unknown[] {
  const found: unknown[] = [];
  withBox(found, () => {
    for (const id of ids) {
      try {
        postSync('HeapProfiler.addInspectedHeapObject', { heapObjectId: String(id) });
      } catch {
        // The inspector answers "Object is not available" for an object that was collected.
        continue;
      }
      evaluate(`this['${BOX}'].push($0)`, true);
    }
  });
  return found.filter((object) => object !== undefined);
}
