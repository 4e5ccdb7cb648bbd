import { loadRuntime } from './load-runtime.ts';

export type { Finding, Frame, HolderPath, LeakKind, Level } from '@leaktight/report';

loadRuntime();

export type {
  Destination,
  Report,
  ReportHook,
  ReportHookHandle,
  ReportTarget,
  TraceChannel,
  Tracer,
  TraceSettings,
} from '@leaktight/report';
export const { addReportHook, createTracer, report, setReportFile, setReportMode } = loadRuntime();
