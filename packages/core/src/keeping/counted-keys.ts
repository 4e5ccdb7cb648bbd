import type { AnyNode } from 'acorn';
import { lastName, namedFunctionAround, nameOf, valuesOf } from './code/names.ts';
import type { Syntax } from './code/syntax.ts';
import type { SyntaxOf } from './find-holder.ts';
import type { KeepingFrame } from './keeping-stack.ts';

const MOST_CALLERS = 3;

function keyOf(step: AnyNode): AnyNode | undefined {
  if (step.type === 'CallExpression') return step.arguments[0];
  return step.type === 'AssignmentExpression' && step.left.type === 'MemberExpression' ? step.left.property : undefined;
}

/** The expressions that a key is simply joined from. Anything else, such as `%` or a call, could make two keys equal. */
function piecesOf(syntax: Syntax, node: AnyNode, depth = 0): AnyNode[] {
  const inner = (parts: AnyNode[]): AnyNode[] =>
    depth > 5 ? [] : parts.flatMap((part) => piecesOf(syntax, part, depth + 1));
  if (node.type === 'TemplateLiteral') return inner(node.expressions);
  if (node.type === 'BinaryExpression' && node.operator === '+') return inner([node.left, node.right]);
  if (node.type === 'CallExpression' && lastName(node.callee) === 'String') return inner(node.arguments);
  const values = valuesOf(syntax, node);
  return values.length === 1 ? inner(values) : [node];
}

/** `++n`, where nothing in the script gives `n` another value once it has been set up. */
function onlyCountsUp(syntax: Syntax, piece: AnyNode): boolean {
  if (piece.type !== 'UpdateExpression' || piece.operator !== '++') return false;
  const isCounter = (node: AnyNode): boolean => lastName(node) === lastName(piece.argument);
  const isSetUp = (node: AnyNode): boolean => {
    const around = namedFunctionAround(syntax, node);
    return around ? nameOf(syntax, around) === 'constructor' : !syntax.functionAround(node);
  };
  return (
    syntax.all('AssignmentExpression').every((node) => !isCounter(node.left) || isSetUp(node)) &&
    syntax.all('UpdateExpression').every(({ argument, operator }) => !isCounter(argument) || operator === '++')
  );
}

/** Whether the key comes from a counter that only goes up, so that it cannot come round again. */
export function hasCountedKeys(step: AnyNode, frames: KeepingFrame[], syntaxOf: SyntaxOf): boolean {
  let key = keyOf(step);
  for (const [index, { url }] of frames.slice(0, MOST_CALLERS + 1).entries()) {
    const [syntax, caller] = [syntaxOf(url), frames[index + 1]];
    if (!syntax || !key) return false;
    const pieces = piecesOf(syntax, key);
    if (pieces.some((piece) => onlyCountsUp(syntax, piece))) return true;
    const texts = pieces.map((piece) => syntax.textOf(piece));
    const parameter = syntax.functionAround(key)?.params.findIndex((one) => texts.includes(syntax.textOf(one))) ?? -1;
    key = caller && syntaxOf(caller.url)?.callAt(caller.offset)?.arguments[parameter];
  }
  return false;
}
