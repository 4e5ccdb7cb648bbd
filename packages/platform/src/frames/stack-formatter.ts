import { isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';
import { scriptPath } from '@leaktight/known';
import type { Position } from './source-map.ts';

const ANSWER_FALSE = ['isAsync', 'isConstructor', 'isEval', 'isNative', 'isPromiseAll'];
const ANSWER_NULL = ['getEvalOrigin', 'getFunction', 'getFunctionName', 'getMethodName', 'getThis', 'getTypeName'];

const BARE_FRAME = /\n\s*at (.+):(\d+):(\d+)\s*$/;
/** A formatter names even an anonymous call when the map has a name for its position, as swc's maps do. */
const NAMED_FRAME = /\n\s*at .*? \((.+):(\d+):(\d+)\)\s*$/;

/** An anonymous call at a position. Formatters copy a call site's methods from its prototype. */
function callSiteAt(file: string, line: number, column: number): NodeJS.CallSite {
  const answers = {
    ...Object.fromEntries(ANSWER_FALSE.map((method) => [method, false])),
    ...Object.fromEntries(ANSWER_NULL.map((method) => [method, null])),
    isToplevel: true,
    getFileName: file,
    getScriptNameOrSourceURL: file,
    getLineNumber: line,
    getColumnNumber: column,
    toString: `${file}:${line}:${column}`,
  };
  return Object.create(Object.fromEntries(Object.entries(answers).map(([method, answer]) => [method, () => answer])));
}

/**
 * Some runners keep source maps out of the scripts: Vitest 5, and Jest for a transformer that
 * returns its map separately. They still map error stacks, so ask their `Error.prepareStackTrace`
 * to format the position.
 */
export function positionFromStackFormatter(url: string, line: number, column: number): Position | undefined {
  try {
    const site = callSiteAt(url.startsWith('file:') ? fileURLToPath(url) : url, line, column);
    const text = Error.prepareStackTrace?.({ name: 'Error', message: '' }, [site]);
    const [, file = '', mappedLine, mappedColumn] = NAMED_FRAME.exec(text) ?? BARE_FRAME.exec(text) ?? [];
    const path = scriptPath(file);
    return isAbsolute(path) ? { path, line: Number(mappedLine), column: Number(mappedColumn) } : undefined;
  } catch {
    // Any code may install a formatter, and it need not accept our call site.
    return undefined;
  }
}
