import type { Runtime } from 'node:inspector';
import { postSync } from '../inspector.ts';

const GROUP = 'leaktight-variables';

export interface LiveVariable {
  name: string;
  type: string;
  /** For an object or function. */
  objectId?: number;
  /** For a number. */
  value?: number;
}

/** Runs on a function's list of scopes. Strings are emptied, since the inspector would copy them whole. */
const FIND_SCOPE = `function (names) {
  for (let index = 0; index < this.length; index++) {
    const variables = this[index].object;
    const copy = { __proto__: null };
    let matches = false;
    for (const name in variables) {
      matches = names.includes(name);
      if (!matches) break;
      const value = variables[name];
      copy[name] = typeof value === 'string' ? '' : value;
    }
    if (matches) return copy;
  }
}`;

function propertiesOf(objectId: string | undefined): Runtime.GetPropertiesReturnType {
  return postSync('Runtime.getProperties', { objectId, ownProperties: true });
}

function readVariable({ name, value }: Runtime.PropertyDescriptor): LiveVariable {
  if (!value?.objectId) return { name, type: value?.type ?? 'undefined', value: value?.value };
  const answer = postSync<{ heapSnapshotObjectId: string }>('HeapProfiler.getHeapObjectId', {
    objectId: value.objectId,
  });
  return { name, type: value.type, objectId: Number(answer.heapSnapshotObjectId) };
}

/** The present values in the scope of a live function that has these variables. Costs a walk of the heap. */
export function liveVariables(functionId: number, names: string[]): LiveVariable[] {
  try {
    const { result: closure } = postSync<{ result: Runtime.RemoteObject }>('HeapProfiler.getObjectByHeapObjectId', {
      objectId: String(functionId),
      objectGroup: GROUP,
    });
    const scopes = propertiesOf(closure.objectId).internalProperties?.find(({ name }) => name === '[[Scopes]]');
    const { result: scope } = postSync<Runtime.CallFunctionOnReturnType>('Runtime.callFunctionOn', {
      objectId: scopes?.value?.objectId,
      functionDeclaration: FIND_SCOPE,
      arguments: [{ value: names }],
      objectGroup: GROUP,
      silent: true,
    });
    return scope.subtype === 'error' ? [] : propertiesOf(scope.objectId).result.map(readVariable);
  } catch {
    // The function has died since the snapshot, or has no such scope.
    return [];
  } finally {
    postSync('Runtime.releaseObjectGroup', { objectGroup: GROUP });
  }
}
