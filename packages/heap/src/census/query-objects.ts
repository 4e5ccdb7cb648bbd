import type { Runtime } from 'node:inspector';
import { inspectorSession, postSync } from '../inspector.ts';

const GROUP = 'leaktight-census';
const RECEIVER = 'leaktight.census';
const RECEIVER_EXPRESSION = `globalThis[Symbol.for('${RECEIVER}')]`;

function evaluate(expression: string, contextId: number): Runtime.RemoteObject {
  const params = { expression, contextId, objectGroup: GROUP, silent: true };
  return postSync<Runtime.EvaluateReturnType>('Runtime.evaluate', params).result;
}

function contextIds(): number[] {
  const ids: number[] = [];
  const event = 'Runtime.executionContextCreated';
  const note = ({ params }: { params: Runtime.ExecutionContextCreatedEventDataType }): void => {
    ids.push(params.context.id);
  };
  inspectorSession().on(event, note);
  try {
    postSync('Runtime.enable');
    postSync('Runtime.disable');
  } finally {
    inspectorSession().off(event, note);
  }
  return ids;
}

function hasReceiver(contextId: number): boolean {
  try {
    return evaluate(RECEIVER_EXPRESSION, contextId).type === 'function';
  } catch {
    // The sandbox has been collected since it was listed.
    return false;
  }
}

const knownContexts = new WeakMap<object, number>();

/** Every live object of one realm that inherits from `Object.prototype`. Costs about five full collections. */
export function queryObjects(realm: typeof globalThis): object[] {
  let objects: object[] = [];
  const receive = (found: object[]): void => {
    objects = found;
  };
  Reflect.defineProperty(realm, Symbol.for(RECEIVER), { value: receive, configurable: true });
  try {
    // V8 lists only the objects of the context that asks.
    const context = knownContexts.get(realm) ?? contextIds().findLast(hasReceiver);
    if (context === undefined) throw new Error("The inspector does not know the tests' context");
    knownContexts.set(realm, context);
    const prototypeObjectId = evaluate('Object.prototype', context).objectId;
    const answer = postSync<Runtime.QueryObjectsReturnType>('Runtime.queryObjects', {
      prototypeObjectId,
      objectGroup: GROUP,
    });
    const functionDeclaration = `function () { ${RECEIVER_EXPRESSION}(this); }`;
    postSync('Runtime.callFunctionOn', { objectId: answer.objects.objectId, functionDeclaration });
    return objects;
  } finally {
    Reflect.deleteProperty(realm, Symbol.for(RECEIVER));
    postSync('Runtime.releaseObjectGroup', { objectGroup: GROUP });
  }
}
