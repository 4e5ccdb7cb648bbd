import type { AnyNode } from 'acorn';
import { holderIn, lastName, namedFunctionAround, nameOf, receiverOf } from './names.ts';
import type { NodeOf, Syntax } from './syntax.ts';

/** A variable or field, and the part of a script in which that name means it. */
export interface NamedHolder {
  syntax: Syntax;
  name: string;
  scope: AnyNode;
  /** For a field of `this`. See `classOfField`. */
  owner?: AnyNode | undefined;
}

/** A statement that adds to a holder. */
export interface Store {
  node: AnyNode;
  /** The expression for the holder itself. */
  target: AnyNode;
  /** The holder is given a new value, which may contain the old one. */
  replaces: boolean;
}

const ADDS = /^(push|unshift|set|add)$/;
const REMOVES = /^(delete|clear|splice|shift|pop)$/;
/** Code that saved the built-in methods calls them so: `arrayPush(list, item)`. */
const ADDING_HELPER = /[a-z](Push|Unshift)$|^(set|map)(Add|Set)$/;
const REMOVING_HELPER = /[Rr]emove|[Ss]plice|[Pp]ull|[a-z](Pop|Shift|Delete)$/;
const KEEPS_PART = /\.(filter|slice)\(/;
const EMPTY = /^(\[\]|\{\}|new [\w$.]+(\(\))?|Object\.create\(null\)|null|undefined|void 0)$/;
const SETS_UP = /^(constructor|[A-Z].*|_?init.*)$/;

/** The class whose `this` has the field. Nothing where inheritance may share it. */
export function classOfField(syntax: Syntax, use: AnyNode): AnyNode | undefined {
  if (receiverOf(use)?.type !== 'ThisExpression') return undefined;
  const around = syntax.ancestorsOf(use).find((above) => 'superClass' in above);
  return around && 'superClass' in around && !around.superClass ? around : undefined;
}

function reaches({ syntax, name, owner }: NamedHolder, node: AnyNode | undefined): node is AnyNode {
  const holder = node && holderIn(syntax, node);
  if (holder === undefined || lastName(holder) !== name) return false;
  return !owner || (classOfField(syntax, holder) ?? owner) === owner;
}

function callsOn(holder: NamedHolder, method: RegExp): AnyNode[] {
  return holder.syntax
    .all('CallExpression', holder.scope)
    .filter(({ callee }) => method.test(lastName(callee) ?? '') && reaches(holder, receiverOf(callee)));
}

function helpersGiven(holder: NamedHolder, helper: RegExp): NodeOf<'CallExpression'>[] {
  return holder.syntax
    .all('CallExpression', holder.scope)
    .filter((call) => helper.test(lastName(call.callee) ?? '') && call.arguments.some((one) => reaches(holder, one)));
}

const withoutComments = (text: string): string => text.replace(/\/\*.*?\*\/\s*/g, '');

function removesByAssigning(holder: NamedHolder, node: Extract<AnyNode, { type: 'AssignmentExpression' }>): boolean {
  const { syntax } = holder;
  const value = withoutComments(syntax.textOf(node.right));
  if (node.left.type === 'ArrayPattern') return node.left.elements.some((one) => one && lastName(one) === holder.name);
  if (lastName(node.left) === 'length') return reaches(holder, receiverOf(node.left));
  if (node.operator !== '=' || !reaches(holder, node.left)) return false;
  if (KEEPS_PART.test(value)) return true;
  if (lastName(node.left) === undefined) return /^(null|undefined|void 0)$/.test(value);
  const around = namedFunctionAround(syntax, node);
  const isStatement = /^(ExpressionStatement|SequenceExpression|ArrowFunctionExpression)$/.test(
    syntax.parentOf(node)?.type ?? '',
  );
  const isSetUp = around ? SETS_UP.test(nameOf(syntax, around) as string) : !syntax.functionAround(node);
  return EMPTY.test(value) && lastName(node.left) === holder.name && isStatement && !isSetUp;
}

/** Whatever takes entries out of the holder, or gives it a smaller value. */
export function removalsFrom(holder: NamedHolder): AnyNode[] {
  const { syntax, scope } = holder;
  return [
    ...callsOn(holder, REMOVES),
    ...syntax
      .all('UnaryExpression', scope)
      .filter(({ operator, argument }) => operator === 'delete' && reaches(holder, argument)),
    ...syntax.all('AssignmentExpression', scope).filter((node) => removesByAssigning(holder, node)),
    ...helpersGiven(holder, REMOVING_HELPER),
  ];
}

/** The calls that are given the holder itself, and so may trim it out of sight. */
export function handOvers({ syntax, scope, name }: NamedHolder): AnyNode[] {
  return syntax
    .all('CallExpression', scope)
    .filter((call) => call.arguments.some((one) => one.type !== 'Literal' && lastName(one) === name))
    .filter(({ callee }) => !/^(Object|Array|JSON|console)\.|\bexpect\b/.test(syntax.textOf(callee)));
}

export function lookUpsIn(holder: NamedHolder): AnyNode[] {
  return callsOn(holder, /^(get|has|find|findIndex|some|includes|indexOf)$/);
}

/** Loops over the holder's entries, and calls that visit them all. */
export function visitsOf(holder: NamedHolder): AnyNode[] {
  const { syntax, scope, name } = holder;
  const mentions = (node: AnyNode | null | undefined): boolean =>
    Boolean(
      node &&
        syntax
          .textOf(node)
          .match(/#?[\w$]+/g)
          ?.includes(name),
    );
  return [
    ...callsOn(holder, /^(forEach|map|flatMap|reduce|reduceRight|reverse|toReversed|values|entries)$/),
    ...syntax.all('ForOfStatement', scope).filter(({ right }) => mentions(right)),
    ...syntax.all('ForStatement', scope).filter(({ init, test }) => mentions(init) || mentions(test)),
    ...syntax.all('SpreadElement', scope).filter(({ argument }) => reaches(holder, argument)),
    ...handOvers(holder),
  ];
}

/** Every statement that may be the one that makes the holder grow. */
export function storesTo(holder: NamedHolder): Store[] {
  const { syntax, scope, name } = holder;
  const byCall = callsOn(holder, ADDS).flatMap((node) => {
    const target = 'callee' in node ? receiverOf(node.callee) : undefined;
    return target ? { node, target, replaces: false } : [];
  });
  const byAssignment = syntax.all('AssignmentExpression', scope).flatMap((node): Store | [] => {
    const { left, right } = node;
    if (lastName(left) === name) return EMPTY.test(syntax.textOf(right)) ? [] : { node, target: left, replaces: true };
    const target = lastName(left) === undefined ? receiverOf(left) : undefined;
    return reaches(holder, target) && !removesByAssigning(holder, node) ? { node, target, replaces: false } : [];
  });
  const byHelper = helpersGiven(holder, ADDING_HELPER).flatMap((node) => {
    const [target] = node.arguments;
    return reaches(holder, target) ? { node, target, replaces: false } : [];
  });
  return [...byCall, ...byHelper, ...byAssignment];
}
