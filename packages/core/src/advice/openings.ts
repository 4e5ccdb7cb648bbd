import type { ResourceKind } from '@leaktight/resources';
import type { AnyNode } from 'acorn';
import { lastName, receiverOf } from '../keeping/code/names.ts';
import { isFunction, type Syntax } from '../keeping/code/syntax.ts';
import { type Call, calledName, callsModule, isCall } from './code/calls.ts';
import { SOME_CLOSER } from './code/flow.ts';
import { classAround } from './code/variables.ts';
import type { Statement } from './steps.ts';
import { type Seed, seedOf, type Way } from './ways.ts';

/** How to undo the call that opened a resource. */
export interface Opening {
  seed: Seed;
  /** In words, for the function that made the call. */
  undo?: string | undefined;
}

/** The functions that return a token, and those that take it back. */
const CANCELLERS = new Map([
  ['setTimeout', 'clearTimeout'],
  ['setInterval', 'clearInterval'],
  ['setImmediate', 'clearImmediate'],
  ['requestAnimationFrame', 'cancelAnimationFrame'],
  ['createObjectURL', 'revokeObjectURL'],
  ['openSync', 'closeSync'],
]);

const methods = (on: Way['on'], names: string[], needsKey = false): Way[] =>
  names.map((name) => ({ on, path: [name], needsKey }));

/**
 * Whatever opens a handle has some way to close it. `new Worker()` and `net.connect()` return the thing to close, while
 * `client.query()` is called on it and returns only an answer. `listen()` may do either.
 */
export function waysToClose({ syntax, node }: Statement, kind: ResourceKind, name?: string): Way[] {
  if (!isCall(node)) return [];
  const names = [...(name ? [name] : []), SOME_CLOSER];
  if (node.type === 'NewExpression' || callsModule(syntax, node)) return methods('result', names);
  return [...(kind === 'server' ? methods('result', names) : []), ...methods('receiver', names)];
}

export const addsListener = ({ node }: Statement): boolean =>
  isCall(node) && /^(on|once|(add|addEvent|prepend|prependOnce)Listener)?$/.test(calledName(node) ?? '');

function listenerOpening(statement: Statement, call: Call): Opening {
  const isDom = calledName(call) === 'addEventListener';
  const removers = isDom ? ['removeEventListener'] : ['off', 'removeListener', 'removeAllListeners'];
  const signal = call.arguments
    .slice(2)
    .flatMap((options) => statement.syntax.all('MemberExpression', options))
    .find((one) => lastName(one) === 'signal');
  return {
    undo: `call \`${removers[0]}()\` with the same function`,
    seed: (flow) => {
      seedOf(statement, methods('receiver', removers, true))(flow);
      if (signal) flow.followPlace(signal.object, { path: ['abort'] });
    },
  };
}

function nodeOpening(call: Call): Opening {
  return {
    undo: 'call its `remove()`',
    seed: (flow) => {
      for (const disposer of [{ path: ['remove'] }, { path: [], passTo: 'removeChild' }]) {
        if (call.arguments[0]) flow.followPlace(call.arguments[0], disposer);
        flow.follow(call, disposer);
      }
    },
  };
}

/** `fix` is the resource's own advice, which names the method that closes it, as in "await its terminate()". */
export function openingOf(statement: Statement, kind: ResourceKind, fix: string): Opening {
  const call = statement.node as Call;
  const passTo = CANCELLERS.get(calledName(call) ?? '');
  if (passTo) return { undo: `call \`${passTo}()\``, seed: seedOf(statement, [{ on: 'result', path: [], passTo }]) };
  if (kind === 'listener') return listenerOpening(statement, call);
  if (kind === 'node') return nodeOpening(call);
  if (kind === 'observer') {
    const seed = seedOf(statement, methods('receiver', ['disconnect', 'unobserve']));
    return { undo: 'call its `disconnect()`', seed };
  }
  if (kind === 'timer' || kind === 'lock') return { seed: () => {} };
  const closer = /(?<![\w.])(\w+)\(\)/.exec(fix)?.[1];
  return { undo: closer && `call its \`${closer}()\``, seed: seedOf(statement, waysToClose(statement, kind, closer)) };
}

/** Whether a listener call sets `capture`. Undefined if its options are not written out in the call. */
function captures(syntax: Syntax, { arguments: [, , options] }: Call): boolean | undefined {
  if (!options) return false;
  if (options.type !== 'Literal' && options.type !== 'ObjectExpression') return undefined;
  return /^true$|\bcapture: *true\b/.test(syntax.textOf(options));
}

/** Says why the code's own removal of a listener removes nothing, if it can be seen not to. */
export function mismatchedRemoval({ syntax, node }: Statement): string | undefined {
  if (!isCall(node)) return undefined;
  const subjectOf = ({ callee, arguments: [event] }: Call): string =>
    [receiverOf(callee), event].map((part) => part && syntax.textOf(part).replace(/['"]/g, '')).join();
  const scope = classAround(syntax, node) ?? syntax.functionAround(node);
  const calls = syntax
    .all('CallExpression', scope)
    .filter((call) => call !== node && subjectOf(call) === subjectOf(node));
  const isRemoval = (call: Call): boolean => /^(off|remove(Event)?Listener)$/.test(calledName(call) ?? '');
  const listenerOf = ({ arguments: [, listener] }: Call): string | undefined => listener && lastName(listener);
  // A removal that names another listener of the same event belongs to that listener, so leave it
  // out.
  const others = calls.filter((call) => !isRemoval(call)).flatMap((call) => listenerOf(call) ?? []);
  const removals = calls.filter((call) => isRemoval(call) && !others.includes(listenerOf(call) ?? ''));
  if (!removals[0]) return undefined;
  const remover = `\`${calledName(removals[0])}()\``;
  // A function that is written or bound in the call is a new one each time.
  const isFresh = (one: AnyNode | undefined): boolean =>
    one?.type === 'ConditionalExpression'
      ? isFresh(one.consequent) || isFresh(one.alternate)
      : one !== undefined && (isFunction(one) || (isCall(one) && calledName(one) === 'bind'));
  if (isFresh(node.arguments[1]) || removals.every((call) => isFresh(call.arguments[1]))) {
    return `${remover} is given another function than the one that was added: keep the listener in a variable, and pass that to both calls`;
  }
  const added = calledName(node) === 'addEventListener' ? captures(syntax, node) : undefined;
  return added !== undefined && removals.every((call) => captures(syntax, call) === !added)
    ? `${remover} is given another \`capture\` option than the listener was added with: pass the same to both calls`
    : undefined;
}
