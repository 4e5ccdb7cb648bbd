import type { AnyNode } from 'acorn';
import { unwrapped } from './names.ts';
import { type FunctionNode, isFunction, type NodeOf, type Syntax } from './syntax.ts';

/** Jest and Vitest run a module as the body of a function that they give its exports. */
function isModuleWrapper(syntax: Syntax, node: FunctionNode): boolean {
  const takesExports = node.params.some((one) => /^(exports|__vite_ssr_exports__)$/.test(syntax.textOf(one)));
  return takesExports && syntax.functionAround(node) === undefined;
}

/** Whether it is a variable that this very module gives a new collection, so that its name says all about its owner. */
export function isModuleVariable(syntax: Syntax, expression: AnyNode): boolean {
  const makesIt = ({ id, init }: NodeOf<'VariableDeclarator'>): boolean =>
    syntax.textOf(id) === syntax.textOf(expression) && /^(Array|New|Object)Expression$/.test(init?.type ?? '');
  return isModuleState(syntax, expression) && syntax.all('VariableDeclarator').some(makesIt);
}

/** Whether the expression starts at a variable of the module, and not at `this`, a parameter or a local variable. */
export function isModuleState(syntax: Syntax, expression: AnyNode): boolean {
  let root = unwrapped(expression);
  while (root.type === 'MemberExpression') root = unwrapped(root.object);
  if (root.type !== 'Identifier') return false;
  const { name } = root;
  const binds = (pattern: AnyNode): boolean =>
    syntax
      .textOf(pattern)
      .match(/[\w$]+/g)
      ?.includes(name) ?? false;
  const declares = (around: FunctionNode): boolean =>
    around.params.some(binds) ||
    syntax.all('VariableDeclarator', around).some((one) => binds(one.id) && syntax.functionAround(one) === around);
  const functions = syntax.ancestorsOf(expression).filter(isFunction);
  return !functions.some((around) => !isModuleWrapper(syntax, around) && declares(around));
}
