import type { Level } from '@leaktight/model';

export type Destination = 'file' | 'debug' | 'prompt';

/** `'stdout'`, `'stderr'`, a path (relative ones start at the project root) or an open descriptor. */
export type ReportTarget = string | number;

export interface TraceSettings {
  enabled?: boolean;
  /** `'stdout'`, `'stderr'` or a path. Giving one turns the tracer on, unless `enabled` is false. */
  file?: string;
  /** Only these categories are printed. Lines without a category always are. */
  categories?: string[];
}

export interface RoutingOptions {
  reports: { [level in Level]?: { destinations?: Destination[]; file?: ReportTarget } };
  breakOnLeak: boolean;
  waitForDebugger: boolean;
}

/** What reporting needs from the packages that it may not import. */
export interface ReportingHost {
  root(): string;
  routingOptions(): RoutingOptions;
  /** By component. Asked on each use of a tracer: it must be cheap, and the same object until something changes. */
  traceOptions(): Record<string, TraceSettings | undefined>;
  masksSecrets(): boolean;
  /** Hides the checker's own files and buffers from resource tracking. */
  untracked<T>(work: () => T): T;
}

const NO_TRACING = {};

export let host: ReportingHost = {
  root: () => process.cwd(),
  routingOptions: () => ({ reports: {}, breakOnLeak: false, waitForDebugger: false }),
  traceOptions: () => NO_TRACING,
  masksSecrets: () => true,
  untracked: (work) => work(),
};

export function setReportingHost(replacement: ReportingHost): void {
  host = replacement;
}
