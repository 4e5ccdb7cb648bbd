import type { RawFrame } from '@leaktight/model';

const OWN_URL = import.meta.url;

/** V8 writes `at name (url:1:2)` or `at url:1:2`. Firefox and Safari write `name@url:1:2`. */
const FRAME = /^\s*(?:at (?:async )?(?:(.*?) \()?|(?:async\*)?(.*?)@)(https?:\/\/\S*?):(\d+):(\d+)\)?$/;

/** Older versions of Firefox and Safari lack it. */
const { captureStackTrace } = Error as Partial<ErrorConstructor>;

type AnyFunction = (...args: never[]) => unknown;

/** Taking a stack is cheap and reading it is not. Until it is read, it keeps each caller's `this` alive. */
export function takeStack(depth: number, below?: AnyFunction): { stack?: string } {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = depth;
  const taken = captureStackTrace ? {} : new Error();
  captureStackTrace?.(taken, below);
  Error.stackTraceLimit = stackTraceLimit;
  return taken;
}

export function linesOf(taken: { stack?: string }): string[] {
  // A test's own formatter may return anything.
  const { prepareStackTrace } = Error as Partial<ErrorConstructor>;
  if (prepareStackTrace) Reflect.set(Error, 'prepareStackTrace', undefined);
  const text = String(taken.stack);
  if (prepareStackTrace) Error.prepareStackTrace = prepareStackTrace;
  return text.split('\n').filter((line) => line !== 'Error');
}

/** It leaves out the checker's own frames, and code that no server sent, such as Playwright's. */
export function parseFrames(lines: string[]): RawFrame[] {
  return lines.flatMap((text) => {
    const [, v8Name, otherName, url, line, column] = FRAME.exec(text) ?? [];
    if (url === undefined || url === OWN_URL || v8Name === 'eval') return [];
    return {
      functionName: (v8Name ?? otherName ?? '').replace(/^Module\./, ''),
      url,
      line: Number(line),
      column: Number(column),
    };
  });
}

/** The lines for the callers of `below`, but for the first `skipped`, which are the checker's. */
export function callerLines(below: AnyFunction, skipped: number, depth: number): string[] {
  const lines = linesOf(takeStack(skipped + depth, below));
  // A browser that cannot cut a stack at a function starts it in the checker.
  const start = captureStackTrace ? skipped : lines.findIndex((line) => !line.includes(OWN_URL));
  return lines.slice(start, start + depth);
}

export const placeOf = ({ url, line, column }: RawFrame): string => `${url}:${line}:${column}`;
