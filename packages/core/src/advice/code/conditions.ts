import type { AnyNode } from 'acorn';
import { lastName } from '../../keeping/code/names.ts';
import { contains, isFunction, type Syntax } from '../../keeping/code/syntax.ts';
import { asWritten } from './calls.ts';
import { inputsOf } from './variables.ts';

/** What can keep a statement from running, as the end of a sentence: "only when `done`". */
export type Condition = string;

const ON_SOME_PATHS = 'on some paths only';
/** The words that appear in a condition which only checks whether there is anything to release. */
const PRESENCE = /^(this|typeof|void|null|undefined|function|has|includes|contains|indexOf|length|size|parentNode)$/;

interface Guard {
  test: AnyNode;
  holds: boolean;
}

function ancestorsInFunction(syntax: Syntax, node: AnyNode): AnyNode[] {
  const ancestors = syntax.ancestorsOf(node);
  const end = ancestors.findIndex(isFunction);
  return end < 0 ? ancestors : ancestors.slice(0, end);
}

/** The conditions in a node's own function that decide whether it runs. */
export function guardsOf(syntax: Syntax, node: AnyNode): Guard[] {
  return ancestorsInFunction(syntax, node).flatMap((above): Guard | [] => {
    if (above.type === 'IfStatement' || above.type === 'ConditionalExpression') {
      return contains(above.test, node) ? [] : { test: above.test, holds: contains(above.consequent, node) };
    }
    if (above.type === 'SwitchCase' && above.test) return { test: above, holds: true };
    const isRight = above.type === 'LogicalExpression' && contains(above.right, node);
    return isRight ? { test: above.left, holds: above.operator === '&&' } : [];
  });
}

const namesIn = (text: string): string[] => text.replace(/(['"]).*?\1/g, '').match(/[A-Za-z_$][\w$]*/g) ?? [];

/**
 * Whether a condition skips no release that was needed, as in `if (timer) clearInterval(timer)` or
 * `if (!closed) { closed = true; … }`.
 */
function isHarmless(syntax: Syntax, { test }: Guard, node: AnyNode): boolean {
  const assigned = syntax
    .all('AssignmentExpression', syntax.parentOf(test))
    .flatMap(({ left, operator }) => (operator === '=' && lastName(left)) || []);
  const known = new Set([...namesIn(syntax.textOf(node)), ...inputsOf(syntax, [node]), ...assigned]);
  const isSearch = ancestorsInFunction(syntax, node).some(({ type }) => type.startsWith('For'));
  if (isSearch && test.type === 'BinaryExpression' && test.operator === '===' && test.right.type === 'Identifier') {
    return true;
  }
  return namesIn(syntax.textOf(test)).every((name) => known.has(name) || PRESENCE.test(name));
}

function worded(syntax: Syntax, { test, holds }: Guard): Condition {
  const text = test.type === 'SwitchCase' ? undefined : asWritten(syntax, test);
  if (text === undefined) return ON_SOME_PATHS;
  return holds ? `only when \`${text}\`` : `except when \`${text}\``;
}

/**
 * The condition that can skip `node`. With `from`, only conditions that apply after `from` has run
 * count, including early returns.
 */
export function conditionOn(syntax: Syntax, node: AnyNode, from?: AnyNode): Condition | undefined {
  const isOwn = ({ test }: Guard): boolean => !from || !guardsOf(syntax, from).some((other) => other.test === test);
  const guard = guardsOf(syntax, node).find((one) => isOwn(one) && !isHarmless(syntax, one, node));
  if (guard) return worded(syntax, guard);
  const isOnError = (above: AnyNode): boolean => above.type === 'CatchClause' && !(from && contains(above, from));
  if (ancestorsInFunction(syntax, node).some(isOnError)) return 'only after an error';
  if (!from || isInFinally(syntax, node)) return undefined;
  const [exit] = between(syntax, ['ReturnStatement'], from, node).flatMap((one) => guardsOf(syntax, one).filter(isOwn));
  return exit && !isHarmless(syntax, exit, node) ? worded(syntax, { ...exit, holds: !exit.holds }) : undefined;
}

/** The nodes of these types that lie between `from` and `to`, in the same function as `to`. */
function between(syntax: Syntax, types: AnyNode['type'][], from: AnyNode, to: AnyNode): AnyNode[] {
  const fn = syntax.functionAround(to);
  return types
    .flatMap((type) => syntax.all(type, fn))
    .filter((one) => one.start >= from.end && one.end <= to.start && syntax.functionAround(one) === fn);
}

function isInFinally(syntax: Syntax, node: AnyNode): boolean {
  return ancestorsInFunction(syntax, node).some(
    (above) => above.type === 'TryStatement' && above.finalizer && contains(above.finalizer, node),
  );
}

/** Whether an error between the two can skip `to`. */
export function canThrowBetween(syntax: Syntax, from: AnyNode, to: AnyNode): boolean {
  const risks = between(syntax, ['CallExpression', 'AwaitExpression', 'YieldExpression', 'ThrowStatement'], from, to);
  return risks.length > 0 && !isInFinally(syntax, to);
}

/**
 * Whether an `await` comes earlier in the node's function. A `yield` counts too, since compilers
 * turn `await` into that.
 */
export function followsAnAwait(syntax: Syntax, node: AnyNode): boolean {
  const fn = syntax.functionAround(node);
  return [...syntax.all('AwaitExpression', fn), ...syntax.all('YieldExpression', fn)].some(
    (one) => one.end <= node.start && syntax.functionAround(one) === fn,
  );
}
