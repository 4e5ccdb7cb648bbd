import { whoseCode } from '@leaktight/known';
import type { AnyNode } from 'acorn';
import { classOfField, type NamedHolder, type Store } from './code/holder-uses.ts';
import { holderIn, lastName, receiverOf, scopeOf } from './code/names.ts';
import type { Syntax } from './code/syntax.ts';
import type { KeepingFrame } from './keeping-stack.ts';

export type SyntaxOf = (url: string) => Syntax | undefined;

/** A statement that adds to a holder, and the stack on which it ran. */
export interface Keeping {
  frames: KeepingFrame[];
  /** For an assignment. A call is found by the first frame. */
  store?: Store | undefined;
}

/** Scripts of the keeping stack that are read. Those further out rarely know the holder. */
const MOST_LAYERS = 3;

/** A script on the keeping stack, and the calls in it that are on that stack. */
export interface Layer {
  url: string;
  syntax: Syntax;
  calls: AnyNode[];
}

export function layersOf({ frames, store }: Keeping, syntaxOf: SyntaxOf): Layer[] {
  const isReadable = (url: string): boolean => !['node', 'runner'].includes(whoseCode(url).whose);
  const urls = [...new Set(frames.map(({ url }) => url).filter(isReadable))].slice(0, MOST_LAYERS);
  return urls.flatMap((url) => {
    const syntax = syntaxOf(url);
    const own = frames.filter((frame) => frame.url === url);
    const calls = own.flatMap((frame) => (frame === frames[0] && store?.node) || syntax?.callAt(frame.offset) || []);
    return syntax ? { url, syntax, calls } : [];
  });
}

/** Where the holder is a parameter, as in `append(list, item)`, its name is in a caller. */
export function findHolder(
  { frames, store }: Keeping,
  syntaxOf: SyntaxOf,
): (NamedHolder & { url: string; step: AnyNode; expression: AnyNode; asParameter: NamedHolder[] }) | undefined {
  let found: ReturnType<typeof findHolder>;
  let parameter: number | undefined;
  for (const { url, offset } of frames) {
    const syntax = syntaxOf(url);
    const step = (!found && store?.node) || syntax?.callAt(offset);
    if (!syntax || !step) break;
    const given =
      (!found && store?.target) || ('callee' in step && (found ? step.arguments[parameter ?? -1] : addedTo(step)));
    const holder = given && holderIn(syntax, given);
    if (!holder) break;
    // A helper that is given the holder may also trim it, under the name of its parameter.
    const inner = found && { ...found, scope: found.syntax.functionAround(found.step) ?? found.scope };
    found = {
      asParameter: inner ? [...inner.asParameter, inner] : [],
      syntax,
      url,
      step,
      expression: holder,
      name: lastName(holder) ?? '',
      scope: scopeOf(syntax, holder),
      owner: classOfField(syntax, holder),
    };
    const isParameter = (one: AnyNode): boolean =>
      one.type === 'Identifier' && syntax.textOf(one) === syntax.textOf(holder);
    parameter = syntax.functionAround(step)?.params.findIndex(isParameter) ?? -1;
    if (parameter < 0) break;
  }
  return found;
}

/** `list` in `list.push(x)` and in `push.call(list, x)`. */
function addedTo(call: Extract<AnyNode, { callee: unknown }>): AnyNode | undefined {
  return /^(call|apply)$/.test(lastName(call.callee) ?? '') ? call.arguments[0] : receiverOf(call.callee);
}
