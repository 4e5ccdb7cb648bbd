import type { Runtime } from 'node:inspector';
import { postSync } from '../inspector.ts';

const GROUP = 'leaktight-census';
const RECEIVER = 'leaktight.census';

export interface CensusRealm {
  global: typeof globalThis;
  /** The inspector's number for a sandbox. V8 lists only the objects of the context that asks. */
  contextId?: number | undefined;
}

/**
 * Every live object of one realm that inherits from `Object.prototype`. Costs about ten full collections, and V8 forgets
 * its type feedback.
 */
export function queryObjects({ global, contextId }: CensusRealm): object[] {
  let objects: object[] = [];
  const receive = (found: object[]): void => {
    objects = found;
  };
  Reflect.defineProperty(global, Symbol.for(RECEIVER), { value: receive, configurable: true });
  try {
    const prototype = postSync<Runtime.EvaluateReturnType>('Runtime.evaluate', {
      expression: 'Object.prototype',
      contextId,
      objectGroup: GROUP,
      silent: true,
    });
    const answer = postSync<Runtime.QueryObjectsReturnType>('Runtime.queryObjects', {
      prototypeObjectId: prototype.result.objectId,
      objectGroup: GROUP,
    });
    const functionDeclaration = `function () { globalThis[Symbol.for('${RECEIVER}')](this); }`;
    postSync('Runtime.callFunctionOn', { objectId: answer.objects.objectId, functionDeclaration });
    return objects;
  } finally {
    Reflect.deleteProperty(global, Symbol.for(RECEIVER));
    postSync('Runtime.releaseObjectGroup', { objectGroup: GROUP });
  }
}
