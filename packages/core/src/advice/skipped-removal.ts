import type { AnyNode } from 'acorn';
import { namedFunctionAround, nameOf } from '../keeping/code/names.ts';
import { contains, type Syntax } from '../keeping/code/syntax.ts';

/** The keeping function means to remove its own entry again. */
export interface SkippedRemoval {
  functionName: string;
  inCallback: boolean;
}

/** What a store or a removal knows the entry by: `id` in `map.set(id, x)`, `delete map[id]` and `splice(indexOf(id), 1)`. */
function keyOf(node: AnyNode | undefined): AnyNode | undefined {
  switch (node?.type) {
    case 'CallExpression':
      return node.arguments[0]?.type === 'CallExpression' ? keyOf(node.arguments[0]) : node.arguments[0];
    case 'AssignmentExpression':
      return keyOf(node.left);
    case 'UnaryExpression':
      return keyOf(node.argument);
    default:
      return node?.type === 'MemberExpression' ? node.property : undefined;
  }
}

/** Since the entry stayed, such a removal was not reached. An error path that skips it is the commonest leak of all. */
export function skippedRemovalOf(syntax: Syntax, store: AnyNode, removals: AnyNode[]): SkippedRemoval | undefined {
  const [keeping, key] = [namedFunctionAround(syntax, store), keyOf(store)];
  if (!keeping || !key) return undefined;
  const own = removals.find((removal) => {
    const removed = keyOf(removal);
    const isLater = removal.start > store.start || syntax.functionAround(removal) !== syntax.functionAround(store);
    return contains(keeping, removal) && isLater && removed && syntax.textOf(removed) === syntax.textOf(key);
  });
  return (
    own && {
      functionName: nameOf(syntax, keeping) as string,
      inCallback: syntax.functionAround(own) !== syntax.functionAround(store),
    }
  );
}
