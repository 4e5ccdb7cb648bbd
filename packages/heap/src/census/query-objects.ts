import type { Runtime } from 'node:inspector';
import { collectGarbage } from '../collect.ts';
import { inspectorSession, postSync } from '../inspector.ts';

const GROUP = 'leaktight-census';
const RECEIVER = 'leaktight.census';
const RECEIVER_EXPRESSION = `globalThis[Symbol.for('${RECEIVER}')]`;

function evaluate(expression: string, contextId: number | undefined): Runtime.RemoteObject {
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

const knownContexts = new WeakMap<object, number>();

/** The inspector's number for the sandbox that has the receiver. The thread's own realm needs none. */
function contextOf(realm: object): number | undefined {
  if (realm === globalThis) return undefined;
  const known = knownContexts.get(realm);
  if (known !== undefined) return known;
  // A sandbox stays listed for a while after an ordinary collection, and entering it then crashes V8.
  collectGarbage();
  const newestFirst = contextIds().sort((a, b) => b - a);
  const context = newestFirst.find((id) => evaluate(RECEIVER_EXPRESSION, id).type === 'function');
  if (context === undefined) throw new Error("The inspector does not know the tests' context");
  knownContexts.set(realm, context);
  return context;
}

/** Every live object of one realm that inherits from `Object.prototype`. Costs about ten full collections, and V8 forgets its type feedback. */
export function queryObjects(realm: typeof globalThis): object[] {
  let objects: object[] = [];
  const receive = (found: object[]): void => {
    objects = found;
  };
  Reflect.defineProperty(realm, Symbol.for(RECEIVER), { value: receive, configurable: true });
  try {
    // V8 lists only the objects of the context that asks.
    const prototypeObjectId = evaluate('Object.prototype', contextOf(realm)).objectId;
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
