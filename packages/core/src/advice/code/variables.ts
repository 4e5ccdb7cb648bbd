import type { AnyNode } from 'acorn';
import { lastName, valuesOf } from '../../keeping/code/names.ts';
import { type FunctionNode, isFunction, type NodeOf, type Syntax } from '../../keeping/code/syntax.ts';

const MOST_ALIASES = 3;
const BLOCK = /^(Program|BlockStatement|For(In|Of)?Statement|SwitchStatement)$/;

/** The block or function in which this name is declared, if this is its declaration. */
function scopeDeclaredBy(syntax: Syntax, name: AnyNode): AnyNode | undefined {
  let inner = name;
  let parent = syntax.parentOf(name);
  while (parent && /Pattern$|^RestElement$/.test(parent.type) && !('right' in parent && parent.right === inner)) {
    [inner, parent] = [parent, syntax.parentOf(parent)];
  }
  if (!parent) return undefined;
  if (isFunction(parent) && parent.params.some((param) => param === inner)) return parent;
  if (!('id' in parent) || parent.id !== inner) return undefined;
  const declaration = syntax.parentOf(parent);
  if (declaration?.type === 'VariableDeclaration' && declaration.kind === 'var') {
    return syntax.functionAround(parent)?.body ?? syntax.root;
  }
  return parent.type.endsWith('Expression') ? parent : syntax.ancestorsOf(parent).find(({ type }) => BLOCK.test(type));
}

/** Every mention of the same variable. Another variable of the same name is left out. */
export function mentionsOf(syntax: Syntax, variable: NodeOf<'Identifier'>): AnyNode[] {
  const named = syntax.all('Identifier').filter(({ name }) => name === variable.name);
  const scopes = new Set(named.map((one) => scopeDeclaredBy(syntax, one)));
  const scopeOf = (use: AnyNode): AnyNode | undefined => syntax.ancestorsOf(use).find((above) => scopes.has(above));
  const scope = scopeDeclaredBy(syntax, variable) ?? scopeOf(variable);
  return named.filter((use) => (scopeDeclaredBy(syntax, use) ?? scopeOf(use)) === scope);
}

/** The variables that these expressions read, and those that their local variables were computed from. */
export function inputsOf(syntax: Syntax, nodes: AnyNode[]): Set<string> {
  const names = new Set<string>();
  let latest = nodes;
  for (let step = 0; step <= MOST_ALIASES; step++) {
    const read = latest.flatMap((node) => syntax.all('Identifier', node)).filter(({ name }) => !names.has(name));
    for (const { name } of read) names.add(name);
    latest = read.flatMap((one) => [...valuesOf(syntax, one), ...destructuredFrom(syntax, one)]);
  }
  return names;
}

/** What a variable was destructured from: `options` for `plugins` in `const { plugins } = options`. */
export function destructuredFrom(syntax: Syntax, use: NodeOf<'Identifier'>): AnyNode[] {
  return syntax
    .all('VariableDeclarator', syntax.functionAround(use))
    .filter(({ id }) => id.type !== 'Identifier' && syntax.all('Identifier', id).some(({ name }) => name === use.name))
    .flatMap(({ init }) => init ?? []);
}

export function parametersOf(syntax: Syntax, fn: FunctionNode): string[] {
  return fn.params.flatMap((param) => syntax.all('Identifier', param)).map(({ name }) => name);
}

export function readsParameters(syntax: Syntax, fn: FunctionNode, nodes: AnyNode[]): boolean {
  const inputs = inputsOf(syntax, nodes);
  return inputs.has('arguments') || parametersOf(syntax, fn).some((name) => inputs.has(name));
}

/** `this`, or a variable that was given it, as compilers do for arrow functions. */
export function isThis(syntax: Syntax, node: AnyNode | undefined): boolean {
  if (node?.type !== 'Identifier') return node?.type === 'ThisExpression' || node?.type === 'Super';
  return syntax
    .all('VariableDeclarator')
    .filter(({ id, init }) => init?.type === 'ThisExpression' && lastName(id) === node.name)
    .some(({ id }) => mentionsOf(syntax, node).includes(id));
}

export const classAround = (syntax: Syntax, node: AnyNode): AnyNode | undefined =>
  syntax.ancestorsOf(node).find((above) => 'superClass' in above);

/** The expressions that a function itself returns. */
export function resultsOf(syntax: Syntax, fn: FunctionNode): AnyNode[] {
  if (fn.body.type !== 'BlockStatement') return [fn.body];
  return syntax
    .all('ReturnStatement', fn)
    .filter((statement) => syntax.functionAround(statement) === fn)
    .flatMap(({ argument }) => argument ?? []);
}
