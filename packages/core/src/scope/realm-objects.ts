import type { Runtime } from 'node:inspector';
import { inspectorSession, postSync } from '@leaktight/heap';

const GROUP = 'leaktight-census';
const BOX = 'leaktight census';
const CONTEXT_EVENT = 'Runtime.executionContextCreated';

const contextIds = new WeakMap<object, number>();

function evaluate(expression: string, contextId: number | undefined): Runtime.RemoteObject {
  const params = { expression, contextId, objectGroup: GROUP, silent: true };
  return postSync<Runtime.EvaluateReturnType>('Runtime.evaluate', params).result;
}

/** The inspector's number for the sandbox that has the box. */
function findContextId(): number | undefined {
  const ids: number[] = [];
  const onContext = ({ params }: { params: Runtime.ExecutionContextCreatedEventDataType }) =>
    ids.push(params.context.id);
  inspectorSession().on(CONTEXT_EVENT, onContext);
  try {
    postSync('Runtime.enable');
    postSync('Runtime.disable');
  } finally {
    inspectorSession().off(CONTEXT_EVENT, onContext);
  }
  return ids
    .sort((a, b) => b - a)
    .find((id) => {
      try {
        return evaluate(`'${BOX}' in this`, id).value === true;
      } catch {
        // The sandbox has been collected since it was listed.
        return false;
      }
    });
}

/** Every live object of a realm that inherits from `Object.prototype`. V8 collects garbage to answer. */
export function objectsOfRealm(realm: typeof globalThis): object[] {
  const box = { objects: [] };
  if (!Reflect.defineProperty(realm, BOX, { value: box, configurable: true })) return [];
  try {
    const contextId = realm === globalThis ? undefined : (contextIds.get(realm) ?? findContextId());
    if (contextId !== undefined) contextIds.set(realm, contextId);
    else if (realm !== globalThis) return [];
    const { objects } = postSync<Runtime.QueryObjectsReturnType>('Runtime.queryObjects', {
      prototypeObjectId: evaluate('Object.prototype', contextId).objectId,
      objectGroup: GROUP,
    });
    const functionDeclaration = `function () { globalThis['${BOX}'].objects = this; }`;
    postSync('Runtime.callFunctionOn', { objectId: objects.objectId, functionDeclaration, silent: true });
    return box.objects;
  } finally {
    Reflect.deleteProperty(realm, BOX);
    postSync('Runtime.releaseObjectGroup', { objectGroup: GROUP });
  }
}
