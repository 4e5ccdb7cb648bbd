import type { Frame } from '../finding.ts';
import { host } from '../host.ts';
import { originOf } from './paths.ts';
import { type RawFrame, resolveFrames } from './resolve-frames.ts';

const DEPTH = 12;

function captureFrames(): RawFrame[] {
  const { prepareStackTrace, stackTraceLimit } = Error;
  const holder: { stack?: NodeJS.CallSite[] } = {};
  try {
    Error.prepareStackTrace = (_, sites) => sites;
    Error.stackTraceLimit = DEPTH;
    Error.captureStackTrace(holder);
    return (holder.stack ?? []).map((site) => ({
      functionName: site.getFunctionName() ?? '',
      url: site.getFileName() ?? '',
      line: site.getLineNumber() ?? 0,
      column: site.getColumnNumber() ?? 0,
    }));
  } finally {
    Error.prepareStackTrace = prepareStackTrace;
    Error.stackTraceLimit = stackTraceLimit;
  }
}

/** Where the user's code, or a dependency, called into the checker. */
export function callerFrame(): Frame | undefined {
  const caller = captureFrames().find(({ url }) => ['project', 'dependency'].includes(originOf(url)));
  return caller && resolveFrames([caller], host.root())[0];
}
