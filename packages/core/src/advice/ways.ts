import type { AnyNode } from 'acorn';
import { lastName, receiverOf } from '../keeping/code/names.ts';
import { isFunction, type Syntax } from '../keeping/code/syntax.ts';
import { type Call, calledName, calleeOf, isCall } from './code/calls.ts';
import type { Disposer, Flow } from './code/flow.ts';
import { variableOf } from './code/members.ts';
import { isThis } from './code/variables.ts';
import type { Statement } from './steps.ts';

/** A way to release the thing, as a function offers it to its caller. */
export interface Way extends Pick<Disposer, 'path' | 'passTo' | 'isCollected'> {
  /** Where the path starts: at what the call returned, or at the object or module that was called. */
  on: 'result' | 'receiver';
  /** The caller must say which thing to release, so handing out the object is not enough. */
  needsKey?: boolean | undefined;
}

/** Starts a flow from what a layer was handed, or from the statements that release the thing directly. */
export type Seed = (flow: Flow) => void;

export function seedOf({ syntax, node }: Statement, ways: Way[]): Seed {
  return (flow) => {
    for (const way of ways) {
      if (way.on === 'result' || (node.type === 'NewExpression' && !way.needsKey)) flow.follow(node, way);
      else if (isCall(node)) followReceiver(syntax, node, way, flow);
    }
  };
}

function followReceiver(syntax: Syntax, call: Call, way: Way, flow: Flow): void {
  const callee = calleeOf(call);
  const receiver = callee.type === 'Super' ? callee : receiverOf(callee);
  const isOwn = isThis(syntax, receiver);
  if (receiver && !isOwn && !way.needsKey) {
    flow.followPlace(receiver, way);
    flow.follow(receiver, way);
    return;
  }
  const isSameObject = (other: AnyNode | undefined): boolean => {
    if (call.type === 'NewExpression') return true;
    if (!receiver || !other) return receiver === other;
    return isOwn ? isThis(syntax, other) : lastName(other) === lastName(receiver);
  };
  for (const other of syntax.all('CallExpression')) {
    if (
      calledName(other) === way.path[0] &&
      isSameObject(receiverOf(calleeOf(other))) &&
      !differ(syntax, call, other)
    ) {
      flow.release(other, way.needsKey ? other : other.callee);
    }
  }
}

/** Whether two calls can be seen to be about different things: other events, or other functions. */
function differ(syntax: Syntax, opening: Call, release: Call): boolean {
  const isFixed = (node: AnyNode): boolean =>
    isThis(syntax, receiverOf(node)) ||
    (node.type === 'Identifier' && syntax.functions().some((fn) => variableOf(syntax, fn)?.name === node.name));
  return opening.arguments.slice(0, 2).some((own, index) => {
    const other = release.arguments[index];
    if (own.type === 'Literal' && other?.type === 'Literal') return own.value !== other.value;
    if (!other || lastName(own) === lastName(other)) return false;
    return isFunction(own) ? isFixed(other) : isFixed(own) && isFixed(other);
  });
}
