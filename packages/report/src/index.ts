export { withDebugger } from './debugger-domain.ts';
export { CheckerError, causeText, LeakError } from './errors.ts';
export type {
  Evidence,
  Finding,
  Frame,
  HolderLink,
  HolderPath,
  LeakKind,
  Level,
  Observation,
  Subject,
} from './finding.ts';
export { originOf, packageOf, portablePath } from './frames/paths.ts';
export { type RawFrame, resolveFrames } from './frames/resolve-frames.ts';
export { userFrame } from './frames/user-frame.ts';
export {
  type Destination,
  type ReportTarget,
  type RoutingOptions,
  setReportingHost,
  type TraceSettings,
} from './host.ts';
export type { SourceReader } from './html/code-frame.ts';
export { renderHtml } from './html/page.ts';
export { muteReports } from './output/muting.ts';
export { writeNotice, writeNoticeOnce } from './output/notice.ts';
export { type Progress, showProgress } from './output/progress.ts';
export { pauseIfAttached } from './routing/break.ts';
export { addReportHook, type ReportHook, type ReportHookHandle } from './routing/hooks.ts';
export type { Report } from './routing/report.ts';
export { report, resetReporting, routeFinding } from './routing/router.ts';
export { setReportFile, setReportMode } from './routing/settings.ts';
export { renderAnnotations } from './run/annotations.ts';
export type { LeakEntry, LeakStatus, RunSummary, Sighting } from './run/run-summary.ts';
export { renderTerminalReport } from './run/terminal-report.ts';
export { holderPathLines } from './text/holder-path.ts';
export { plainText, shortText } from './text/plain-text.ts';
export { countOf, formatBytes, formatCount } from './text/quantities.ts';
export { frameText, renderFinding } from './text/render-finding.ts';
export { headline, renderFindings, subjectText } from './text/render-findings.ts';
export { createTracer, type TraceChannel, type Tracer, traceOf } from './trace/tracer.ts';
