import { whoseCode } from '@leaktight/known';
import type { RawFrame } from '@leaktight/model';
import type { AnyNode } from 'acorn';
import { fileOfAuthor } from '../keeping/bundled-tests.ts';
import type { Syntax } from '../keeping/code/syntax.ts';
import type { SyntaxOf } from '../keeping/find-holder.ts';
import { isCall } from './code/calls.ts';

/** A statement in a parsed script. */
export interface Statement {
  syntax: Syntax;
  node: AnyNode;
}

/** One frame of the stack on which a thing was kept or opened. */
export interface Step {
  frame: RawFrame;
  whose: ReturnType<typeof whoseCode>['whose'];
  /** The call that the frame is making. This parses the script, so ask only when the answer is needed. */
  read(): Statement | undefined;
}

/** A frame that waits for a promise points at its `await`. */
function callAt(syntax: Syntax, offset: number): AnyNode | undefined {
  const awaited = syntax.all('AwaitExpression').find(({ start }) => start === offset)?.argument;
  if (!awaited) return syntax.callAt(offset);
  return isCall(awaited) && !syntax.textOf(awaited).startsWith('Promise.') ? awaited : undefined;
}

/**
 * Turns frames into steps, leaving out Node and the runner, which the user cannot change. Pass
 * `first` if the first frame's statement is not a call.
 */
export function stepsOf<Frame extends RawFrame>(
  frames: Frame[],
  syntaxOf: SyntaxOf,
  offsetOf: (frame: Frame) => number,
  first?: AnyNode,
): Step[] {
  return frames.flatMap((frame, index) => {
    const { whose } = whoseCode(fileOfAuthor(frame));
    if (whose === 'node' || whose === 'runner') return [];
    let known: { statement: Statement | undefined } | undefined;
    const find = (): Statement | undefined => {
      const syntax = syntaxOf(frame.url);
      const node = syntax && ((index === 0 && first) || callAt(syntax, offsetOf(frame)));
      return node && { syntax, node };
    };
    const read = (): Statement | undefined => {
      known ??= { statement: find() };
      return known.statement;
    };
    return { frame, whose, read };
  });
}

export const isUsers = (step: Step | undefined): boolean => step?.whose === 'project' || step?.whose === 'test';
