export { badArgument } from './bad-argument.ts';
export { openDebugger, post, withDebugger } from './debugger-domain.ts';
export { callerFiles, callerFrame, rawFrameOf } from './frames/caller.ts';
export { owningPackage } from './frames/owning-package.ts';
export { resolveFrames } from './frames/resolve-frames.ts';
export { forgetScripts } from './frames/scripts.ts';
export {
  type Destination,
  host,
  type ReportTarget,
  type RoutingOptions,
  setReportingHost,
  type TraceSettings,
} from './host.ts';
export { errorCode, fs, kill, now, sleepSync } from './originals.ts';
export { roomForSummary } from './output/live-display.ts';
export { acquireLock, isAlive, sharedFolder } from './output/lock.ts';
export { isMuted, muteReports } from './output/muting.ts';
export { asLine, writeLastNotice, writeNotice, writeNoticeOnce, writeOrMention } from './output/notice.ts';
export { childrenOf, describeProcess, runnerPid } from './output/processes.ts';
export { clearProgress, type Progress, showProgress } from './output/progress.ts';
export { openTerminal, type Terminal } from './output/terminal.ts';
export { writeToDescriptor } from './output/write-whole.ts';
export { onRealDisk, requireOwn } from './real-disk.ts';
export { maskLeak, maskLines, maskMessage, maskTitle } from './secrets/mask-leak.ts';
export { createTracer, type TraceChannel, type Tracer, traceOf } from './trace/tracer.ts';
