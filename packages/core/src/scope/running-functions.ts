import { originOf } from '@leaktight/known';
import { isUsersOrigin, type RawFrame } from '@leaktight/model';
import { rawFrameOf } from '@leaktight/platform';

const DEPTH = 40;

// In a realm of its own, so that no runner's `prepareStackTrace` is called and no test can have changed `Error`.
const CAPTURE_SOURCE = `
  Error.prepareStackTrace = (_, sites) => sites;
  Error.stackTraceLimit = ${DEPTH};
  (({ Error }) => () => new Error().stack)(globalThis)`;

interface CallSite extends NodeJS.CallSite {
  getEnclosingLineNumber(): number;
  getEnclosingColumnNumber(): number;
}

/** A call in progress, and where the function that makes it starts. */
export interface RunningFunction extends RawFrame {
  startLine: number;
  startColumn: number;
}

let capture: (() => CallSite[] | string) | undefined;

export function isUsers(url: string): boolean {
  return isUsersOrigin(originOf(url));
}

/** The user's functions on the stack, innermost first, with those that await it. */
export function runningFunctions(): RunningFunction[] {
  capture ??= process.getBuiltinModule('node:vm').runInNewContext(CAPTURE_SOURCE, {}, 'leaktight:stack');
  const sites = capture?.();
  return (Array.isArray(sites) ? sites : [])
    .map((site) => ({
      ...rawFrameOf(site),
      startLine: site.getEnclosingLineNumber(),
      startColumn: site.getEnclosingColumnNumber(),
    }))
    .filter(({ url }) => isUsers(url));
}

/** The code of a module itself, which starts with the file or in a runner's wrapper around it. */
export function isTopLevel({ functionName, startLine, startColumn }: RunningFunction): boolean {
  return startLine === 1 && (functionName === '' || startColumn <= 1);
}
