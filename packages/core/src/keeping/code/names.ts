import type { AnyNode } from 'acorn';
import { contains, type FunctionNode, isFunction, type Syntax } from './syntax.ts';

/*
 * Holders and functions are followed by name alone. That needs no types and copes with minified code. It can confuse
 * two things of one name, so what it finds is only advice, or a reason to try the code's behaviour.
 */

const MOST_ALIASES = 3;
/** In a large bundle nearly every function leads to every other, which says nothing. */
const MOST_WAYS = 60;

function keyName(key: AnyNode, computed: boolean): string | undefined {
  if (key.type === 'Literal') return typeof key.value === 'string' ? key.value : undefined;
  if (key.type === 'PrivateIdentifier') return `#${key.name}`;
  return key.type === 'Identifier' && !computed ? key.name : undefined;
}

/** Takes off what a compiler puts around a callee, as in `(0, module.run)()`. */
export function unwrapped(node: AnyNode): AnyNode {
  if (node.type === 'SequenceExpression') return unwrapped(node.expressions.at(-1) as AnyNode);
  return node.type === 'ChainExpression' ? unwrapped(node.expression) : node;
}

/** `c` for `c`, `a.b.c` and `a["c"]`. */
export function lastName(wrapped: AnyNode): string | undefined {
  const node = unwrapped(wrapped);
  return node.type === 'MemberExpression' ? keyName(node.property, node.computed) : keyName(node, false);
}

/** `a.b` for the callee `a.b.c`. */
export function receiverOf(callee: AnyNode): AnyNode | undefined {
  const node = unwrapped(callee);
  return node.type === 'MemberExpression' ? node.object : undefined;
}

/** What a variable of the function around `use` is given, by its declaration or later. */
export function valuesOf(syntax: Syntax, use: AnyNode): AnyNode[] {
  const around = syntax.functionAround(use);
  if (!around || use.type !== 'Identifier') return [];
  const declared = syntax.all('VariableDeclarator', around).filter(({ id }) => lastName(id) === use.name);
  if (declared.length === 0) return [];
  const assigned = syntax.all('AssignmentExpression', around).filter(({ left }) => syntax.textOf(left) === use.name);
  return [...declared.flatMap(({ init }) => init ?? []), ...assigned.map(({ right }) => right)];
}

/** The variable or field that an expression reaches into: `this.lists` for `this.lists[key]`, or for a local copy of it. */
export function holderIn(syntax: Syntax, wrapped: AnyNode, aliases = 0): AnyNode | undefined {
  const node = unwrapped(wrapped);
  const within = (inner: AnyNode | undefined): AnyNode | undefined => inner && holderIn(syntax, inner, aliases);
  switch (node.type) {
    case 'MemberExpression':
      return lastName(node) === undefined ? within(node.object) : node;
    case 'CallExpression':
      return lastName(node.callee) === 'get' ? within(receiverOf(node.callee)) : undefined;
    case 'LogicalExpression':
    case 'AssignmentExpression':
      return within(node.left);
    case 'Identifier': {
      const values = aliases < MOST_ALIASES ? valuesOf(syntax, node) : [];
      return values.flatMap((value) => holderIn(syntax, value, aliases + 1) ?? [])[0] ?? node;
    }
    default:
      return undefined;
  }
}

/** The function that declares a variable, or else the whole script. */
export function scopeOf(syntax: Syntax, use: AnyNode): AnyNode {
  if (use.type !== 'Identifier') return syntax.root;
  const declarations = syntax.all('VariableDeclarator').filter(({ id }) => lastName(id) === use.name);
  const scopes = new Set(declarations.map((declaration) => syntax.functionAround(declaration)));
  return syntax.ancestorsOf(use).find((above) => isFunction(above) && scopes.has(above)) ?? syntax.root;
}

/** The name that callers use. Nothing for a callback. */
export function nameOf(syntax: Syntax, node: FunctionNode): string | undefined {
  const parent = syntax.parentOf(node);
  let given: string | undefined;
  if (parent?.type === 'VariableDeclarator') given = lastName(parent.id);
  else if (parent?.type === 'AssignmentExpression') given = lastName(parent.left);
  else if (parent && 'key' in parent && 'computed' in parent) given = keyName(parent.key, parent.computed);
  // Babel turns a method into a descriptor's `value`.
  return given === undefined || given === 'value' || given === 'exports' ? node.id?.name : given;
}

export function namedFunctionAround(syntax: Syntax, node: AnyNode): FunctionNode | undefined {
  return syntax
    .ancestorsOf(node)
    .filter(isFunction)
    .find((around) => nameOf(syntax, around) !== undefined);
}

/** The calls of functions with these names, and the calls that they are handed to, as `setInterval(sweep)` is. */
export function usesOf(syntax: Syntax, names: ReadonlySet<string>): AnyNode[] {
  const isNamed = (node: AnyNode): boolean => names.has(lastName(node) ?? '');
  const isOwnMethod = (callee: AnyNode): boolean =>
    !/^(delete|clear|pop|shift|get|set|has)$/.test(lastName(callee) ?? '') ||
    receiverOf(callee)?.type === 'ThisExpression';
  // `this.stop = this.stop.bind(this)` hands the method to nobody.
  const onlyRebinds = (call: AnyNode, method: AnyNode): boolean => {
    const parent = syntax.parentOf(call);
    return parent?.type === 'AssignmentExpression' && syntax.textOf(parent.left) === syntax.textOf(method);
  };
  return syntax.all('CallExpression').filter((call) => {
    const { callee, arguments: given } = call;
    const bound = /^(bind|call|apply)$/.test(lastName(callee) ?? '') && receiverOf(callee);
    return (
      (isNamed(callee) && isOwnMethod(callee)) ||
      (bound && isNamed(bound) && !onlyRebinds(call, bound)) ||
      given.some((one) => one.type !== 'Literal' && isNamed(one))
    );
  });
}

/** The given nodes, and every call that leads to one of them through the script's own functions. */
export function waysTo(syntax: Syntax, targets: AnyNode[]): AnyNode[] {
  const ways = new Set(targets);
  const known = new Set<string>();
  for (let latest = targets; latest.length > 0 && ways.size < MOST_WAYS; ) {
    const around = latest.flatMap((node) => namedFunctionAround(syntax, node) ?? []);
    const names = new Set(around.map((one) => nameOf(syntax, one) as string).filter((name) => !known.has(name)));
    for (const name of names) known.add(name);
    latest = usesOf(syntax, names).filter((use) => !ways.has(use));
    for (const use of latest) ways.add(use);
  }
  return [...ways];
}

export const holdsAny = (outer: AnyNode | null | undefined, nodes: AnyNode[]): boolean =>
  nodes.some((node) => outer && contains(outer, node));
