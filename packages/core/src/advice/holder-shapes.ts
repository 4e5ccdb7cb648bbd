import type { AnyNode } from 'acorn';
import { lastName, receiverOf, unwrapped, valuesOf } from '../keeping/code/names.ts';
import { isFunction, type Syntax } from '../keeping/code/syntax.ts';
import { calledName, isCall } from './code/calls.ts';
import { classAround, destructuredFrom, inputsOf, isThis, parametersOf, readsParameters } from './code/variables.ts';
import type { Statement } from './steps.ts';

/* Two leaks that no release would mend, because the statement itself is the mistake. */

/** Whether the statement replaces a function with a new one that wraps it. */
export function wrapsAgain({ syntax, node }: Statement, keepsFunctions: boolean): boolean {
  if (node.type !== 'AssignmentExpression' || node.operator !== '=') return false;
  const target = syntax.textOf(node.left);
  const isOldValue = (value: AnyNode): boolean => {
    const text = syntax.textOf(value);
    return text === target || text.startsWith(`${target}.bind(`);
  };
  const given = isCall(node.right) ? node.right.arguments : [node.right];
  const inputs = inputsOf(syntax, [node.right]);
  const isSaved = syntax
    .all('VariableDeclarator', syntax.functionAround(node))
    .some(({ id, init }) => init && isOldValue(init) && inputs.has(lastName(id) ?? ''));
  return (keepsFunctions || given.some(isFunction)) && (isSaved || given.some(isOldValue));
}

/** Whether the value is a parameter or a part of one, with no copy made on the way. */
function isCallers(syntax: Syntax, wrapped: AnyNode, seen: AnyNode[] = []): boolean {
  const node = unwrapped(wrapped);
  const isTheirs = (inner: AnyNode): boolean => !seen.includes(inner) && isCallers(syntax, inner, [...seen, inner]);
  switch (node.type) {
    case 'MemberExpression':
      return isTheirs(node.object);
    case 'LogicalExpression':
      return isTheirs(node.left);
    case 'ConditionalExpression':
      return isTheirs(node.consequent) || isTheirs(node.alternate);
    case 'Identifier': {
      const fn = syntax.functionAround(node);
      const assigned = syntax.all('AssignmentExpression', fn).filter(({ left }) => syntax.textOf(left) === node.name);
      const values = [
        ...valuesOf(syntax, node),
        ...destructuredFrom(syntax, node),
        ...assigned.map(({ right }) => right),
      ];
      return (fn !== undefined && parametersOf(syntax, fn).includes(node.name)) || values.some(isTheirs);
    }
    default:
      return false;
  }
}

/**
 * If the statement adds entries of its own to an array that a caller supplied, finds where the code
 * adopted that array without copying it.
 */
export function takesCallersArray({ syntax, node }: Statement): AnyNode | undefined {
  const fn = syntax.functionAround(node);
  if (!fn || !isCall(node) || !/^(push|unshift)$/.test(calledName(node) ?? '')) return undefined;
  const array = receiverOf(node.callee);
  // Code that pushes its own argument, or itself, was given the array for that very purpose.
  const isFiling = node.arguments.some((one) => one.type === 'Identifier' && readsParameters(syntax, fn, [one]));
  if (!array || isFiling || node.arguments.some((one) => isThis(syntax, one) || isFunction(one))) return undefined;
  if (!isThis(syntax, receiverOf(array))) {
    const isAlias = array.type === 'Identifier' && !parametersOf(syntax, fn).includes(array.name);
    return isAlias && isCallers(syntax, array) ? node : undefined;
  }
  if (readsParameters(syntax, fn, node.arguments)) return undefined;
  const owner = classAround(syntax, node);
  return syntax
    .all('AssignmentExpression', owner)
    .find(({ left, right }) => syntax.textOf(left) === syntax.textOf(array) && isCallers(syntax, right));
}
