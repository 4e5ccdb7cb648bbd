/* Finds the methods and exports next to a function through which its caller can release what it kept. */
import type { AnyNode } from 'acorn';
import { lastName, nameOf } from '../keeping/code/names.ts';
import { contains, type FunctionNode, isFunction, type Syntax } from '../keeping/code/syntax.ts';
import { calledName, isCall } from './code/calls.ts';
import type { Flow, Release } from './code/flow.ts';
import { isEventHandler, siblingName } from './code/members.ts';
import { inputsOf, isThis, mentionsOf, readsParameters, resultsOf } from './code/variables.ts';
import type { Statement } from './steps.ts';
import type { Way } from './ways.ts';

/** Whether the function returns data, and not only `this`, a literal or a function. */
export function answers(syntax: Syntax, fn: FunctionNode): boolean {
  return resultsOf(syntax, fn).some((one) => !isThis(syntax, one) && one.type !== 'Literal' && !isFunction(one));
}

/** What identifies the thing: the key under which it is stored, or else the arguments of the call that made it. */
function keyOf(syntax: Syntax, node: AnyNode): AnyNode[] {
  const parent = syntax.parentOf(node);
  const variable = parent?.type === 'VariableDeclarator' && parent.id.type === 'Identifier' && parent.id;
  const uses = variable ? mentionsOf(syntax, variable) : [node];
  for (const store of [node, ...uses.flatMap((use) => syntax.parentOf(use) ?? [])]) {
    if (isCall(store) && calledName(store) === 'set') return store.arguments.slice(0, 1);
    if (store.type === 'AssignmentExpression' && 'computed' in store.left && store.left.computed) return [store.left];
  }
  return isCall(node) ? node.arguments : [node];
}

/** Whether the function's caller gave it the thing or its key, or gets that back. */
function callerHasKey({ syntax, node }: Statement, fn: FunctionNode): boolean {
  const parts = keyOf(syntax, node);
  if (parts.some(isFunction)) return false;
  if (parts.some((part) => isThis(syntax, part)) || readsParameters(syntax, fn, parts)) return true;
  const results = resultsOf(syntax, fn);
  const returned = inputsOf(syntax, results);
  const isReturned = (part: AnyNode): boolean => syntax.all('Identifier', part).some(({ name }) => returned.has(name));
  return results.some((result) => contains(result, node)) || parts.some(isReturned);
}

/**
 * Whether the release is a side effect of other work, as when `get` drops an expired entry, or a
 * sweep removes entries by age.
 */
export function isInPassing(syntax: Syntax, { fn, guard, needsKey }: Release): boolean {
  return fn !== undefined && guard?.fn === fn && (answers(syntax, fn) || (!needsKey && /[<>]/.test(guard.condition)));
}

/** Whether this function is one that a caller could sensibly be told to call in order to release the thing. */
function isMeantToRelease(syntax: Syntax, release: Release, name: string): boolean {
  return !isInPassing(syntax, release) && !((release.needsKey || release.guard) && isEventHandler(syntax, name));
}

/**
 * The methods and exports next to `fn` that release the thing. The shortest comes first, since it
 * is likely to do little else.
 */
export function siblingWays(statement: Statement, fn: FunctionNode, flow: Flow): Way[] {
  const { syntax } = statement;
  const mayUseKey = callerHasKey(statement, fn);
  const opening = isCall(statement.node) && syntax.textOf(statement.node.callee);
  const opensAgain = (other: FunctionNode): boolean =>
    syntax
      .all('CallExpression', other)
      .some(({ callee }) => syntax.textOf(callee) === opening || lastName(callee) === (nameOf(syntax, fn) ?? ''));
  const found = flow.releases.flatMap((release) => {
    const { fn: other, needsKey } = release;
    const name = other && !contains(other, statement.node) && siblingName(syntax, fn, other);
    const isOffered = name && (mayUseKey || !needsKey) && isMeantToRelease(syntax, release, name) && !opensAgain(other);
    return isOffered ? { name, needsKey, length: other.end - other.start } : [];
  });
  return found
    .sort((a, b) => a.length - b.length)
    .map(({ name, needsKey }) => ({ on: 'receiver', path: [name], needsKey }));
}
