import { originOf, scriptPath } from '@leaktight/known';
import { type Frame, isUsersOrigin, type RawFrame } from '@leaktight/model';
import { host } from '../host.ts';
import { resolveFrames } from './resolve-frames.ts';

const DEPTH = 50;

/** Copies what is needed from a call site, which must not be kept because it refers to its call's receiver. */
export function rawFrameOf(site: NodeJS.CallSite): RawFrame {
  return {
    functionName: site.getFunctionName() ?? '',
    url: site.getFileName() ?? '',
    line: site.getLineNumber() ?? 0,
    column: site.getColumnNumber() ?? 0,
  };
}

function captureFrames(): RawFrame[] {
  const { prepareStackTrace, stackTraceLimit } = Error;
  const holder: { stack?: NodeJS.CallSite[] } = {};
  try {
    Error.prepareStackTrace = (_, sites) => sites;
    Error.stackTraceLimit = DEPTH;
    Error.captureStackTrace(holder);
    return (holder.stack ?? []).map(rawFrameOf);
  } finally {
    Error.prepareStackTrace = prepareStackTrace;
    Error.stackTraceLimit = stackTraceLimit;
  }
}

const isUsers = ({ url }: RawFrame) => isUsersOrigin(originOf(url));

/** The paths of the user's and dependencies' files on the stack, innermost first. */
export function callerFiles(): string[] {
  return [
    ...new Set(
      captureFrames()
        .filter(isUsers)
        .map(({ url }) => scriptPath(url)),
    ),
  ];
}

/** Where the user's code, or a dependency, called into the checker. */
export function callerFrame(): Frame | undefined {
  const caller = captureFrames().find(isUsers);
  return caller && resolveFrames([caller], host.root())[0];
}
