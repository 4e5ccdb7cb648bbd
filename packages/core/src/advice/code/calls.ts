import type { AnyNode } from 'acorn';
import { lastName, receiverOf, unwrapped } from '../../keeping/code/names.ts';
import type { NodeOf, Syntax } from '../../keeping/code/syntax.ts';

export type Call = NodeOf<'CallExpression' | 'NewExpression'>;

/** What Vite, TypeScript, Babel and SWC call an imported module. */
const COMPILED_IMPORT = /\b__(?:vite_ssr|vi)_import_\d+__\.|(?<=\(0, ?)[\w$]+\./g;
const LONGEST_QUOTE = 60;

const ITERATES = /^(forEach|map|flatMap)$/;
const SCHEDULES = /^(set(Timeout|Interval|Immediate)|queueMicrotask|request(AnimationFrame|IdleCallback)|nextTick)$/;

export const isCall = (node: AnyNode | undefined): node is Call =>
  node?.type === 'CallExpression' || node?.type === 'NewExpression';

/** The function that a call runs: `a.b` for `a.b()`, `(0, a.b)()` and `a.b.call(c)`. */
export function calleeOf({ callee }: Call): AnyNode {
  return (/^(call|apply)$/.test(lastName(callee) ?? '') && receiverOf(callee)) || unwrapped(callee);
}

export const calledName = (call: Call): string | undefined => lastName(calleeOf(call));

/** The call that this expression is an argument of. */
export function callGiven(syntax: Syntax, node: AnyNode): Call | undefined {
  const parent = syntax.parentOf(node);
  return isCall(parent) && parent.arguments.some((one) => one === node) ? parent : undefined;
}

/** Whether the call runs its callback at once, for each item of a collection. */
export const iterates = (call: Call): boolean => ITERATES.test(calledName(call) ?? '');

/** A plain or imported function, and no method of an object. */
export function callsPlainFunction(syntax: Syntax, call: Call): boolean {
  const isPlain = /^[\w$]+$/.test(asWritten(syntax, call.callee) ?? '');
  return isPlain && call.type === 'CallExpression' && !SCHEDULES.test(calledName(call) ?? '');
}

/** A plain function, or one of an imported module, as in `net.connect()`. */
export function callsModule(syntax: Syntax, call: Call): boolean {
  const receiver = receiverOf(call.callee);
  if (!receiver || callsPlainFunction(syntax, call)) return true;
  const name = syntax.textOf(receiver).replace(/\.default$/, '');
  const isLoaded = ({ id, init }: NodeOf<'VariableDeclarator'>): boolean =>
    lastName(id) === name && /\brequire\(|_import__\(/.test(init ? syntax.textOf(init) : '');
  return /^__(vite_ssr|vi)_import_\d+__$/.test(name) || syntax.all('VariableDeclarator').some(isLoaded);
}

/** An expression's text without what compilers add to it. Undefined if it is too long or too altered to quote. */
export function asWritten(syntax: Syntax, node: AnyNode): string | undefined {
  const text = syntax
    .textOf(node)
    .replace(/^0, ?[\w$]+\./, '')
    .replace(COMPILED_IMPORT, '')
    .replace(/\(0, ?([\w$]+)\)/g, '$1')
    .replace(/\b_this\d*\b/g, 'this')
    .replace(/^(_\w+|\w+_1)\.(?=\w+\.)/, '')
    .replace(/\s+/g, ' ');
  return text.length > LONGEST_QUOTE || /\bcov_\w+\(|void 0|`/.test(text) ? undefined : text;
}
