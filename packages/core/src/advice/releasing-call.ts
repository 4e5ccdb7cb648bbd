import type { AnyNode } from 'acorn';
import { holdsAny, lastName, namedFunctionAround, nameOf, usesOf } from '../keeping/code/names.ts';
import { type FunctionNode, isFunction, type Syntax } from '../keeping/code/syntax.ts';
import type { Layer } from '../keeping/find-holder.ts';

/** What a user calls to have an entry removed. */
export type ReleasingCall = { returnedBy: string } | { names: string[] };

/** The likeliest first. The last of these empty the whole holder. */
const RELEASING_WORDS = [
  /^(un(subscribe|register|listen|watch|bind|observe|track|load|pipe)|off|release|free|dispose|destroy|stop|disconnect|detach|cancel)/i,
  /^(remove|del|forget|drop|end|finish|complete|purge|prune|evict)|unmount/i,
  /^(close|shutdown|clean|clear|reset|flush)/i,
];
const MOST_NAMES = 2;
const MOST_CALLS_UP = 4;

function rankOf(name: string): number {
  const rank = RELEASING_WORDS.findIndex((words) => words.test(name));
  return rank < 0 ? RELEASING_WORDS.length : rank;
}

export const soundsReleasing = (name: string): boolean => rankOf(name) < RELEASING_WORDS.length;

/** The function whose result this one is. */
function returnerOf(syntax: Syntax, node: FunctionNode): FunctionNode | undefined {
  const outer = syntax.functionAround(node);
  if (!outer) return undefined;
  const name = nameOf(syntax, node);
  const results = [outer.body, ...syntax.all('ReturnStatement', outer).flatMap(({ argument }) => argument ?? [])];
  const lastOf = (result: AnyNode): AnyNode =>
    result.type === 'SequenceExpression' ? (result.expressions.at(-1) as AnyNode) : result;
  return results.map(lastOf).some((result) => result === node || (result.type === 'Identifier' && result.name === name))
    ? outer
    : undefined;
}

/** A plain function can be called from outside only if the script hands it out. */
function isPublic(syntax: Syntax, node: FunctionNode, name: string): boolean {
  if (/^[#_]|^constructor$/.test(name)) return false;
  const parent = syntax.parentOf(node);
  if (node.type !== 'FunctionDeclaration' && parent?.type !== 'VariableDeclarator') return true;
  if (
    syntax
      .ancestorsOf(node)
      .slice(0, 3)
      .some(({ type }) => type.startsWith('Export'))
  )
    return true;
  const isHandedOut = (use: AnyNode): boolean =>
    /^(Property|AssignmentExpression|ReturnStatement|ArrowFunctionExpression)$/.test(syntax.parentOf(use)?.type ?? '');
  const exported = syntax
    .all('ExportNamedDeclaration')
    .flatMap(({ specifiers }) => specifiers.map(({ local }) => lastName(local)));
  return exported.includes(name) || syntax.all('Identifier').some((use) => use.name === name && isHandedOut(use));
}

/** The nearest public functions that lead to the removals, leaving out those that were adding. */
function publicWaysTo({ syntax, calls }: Layer, removals: AnyNode[]): string[] {
  const found = new Set<string>();
  let steps = removals;
  for (let level = 0; level < MOST_CALLS_UP; level++) {
    const hidden = new Set<string>();
    for (const around of steps.flatMap((step) => namedFunctionAround(syntax, step) ?? [])) {
      const name = nameOf(syntax, around) as string;
      if (!holdsAny(around, calls)) (isPublic(syntax, around, name) ? found : hidden).add(name);
    }
    steps = usesOf(syntax, hidden);
  }
  return [...found];
}

/** `layers` are the holder's script, then the other scripts of its package through which the user's call came. */
export function releasingCallFor(
  [inner, ...outer]: [Layer, ...Layer[]],
  removals: AnyNode[],
  stores: AnyNode[],
): ReleasingCall | undefined {
  const { syntax, calls } = inner;
  const names = removals
    .flatMap((removal) => namedFunctionAround(syntax, removal) ?? [])
    .map((one) => nameOf(syntax, one) as string);
  for (const around of [...removals, ...usesOf(syntax, new Set(names))].flatMap((step) =>
    syntax.ancestorsOf(step).filter(isFunction),
  )) {
    const returner = returnerOf(syntax, around);
    const returnedBy = returner && !holdsAny(around, calls) && holdsAny(returner, calls) && nameOf(syntax, returner);
    if (returnedBy) return { returnedBy };
  }
  // A function that adds to the holder removes only what it added, or makes room for that.
  const addsToo = (removal: AnyNode): boolean => holdsAny(namedFunctionAround(syntax, removal), stores);
  let ways = publicWaysTo(
    inner,
    removals.filter((removal) => !addsToo(removal)),
  );
  for (const layer of outer) {
    const further = publicWaysTo(layer, usesOf(layer.syntax, new Set(ways)));
    if (further.length > 0) ways = further;
  }
  // A function such as `get` may remove an entry in passing, and is no advice.
  const ranked = ways
    .filter((name) => !/^(get|has|set|add|peek|fetch|find|read|emit)/.test(name))
    .sort((a, b) => rankOf(a) - rankOf(b));
  const [best] = ranked;
  return best ? { names: ranked.filter((name) => rankOf(name) === rankOf(best)).slice(0, MOST_NAMES) } : undefined;
}
