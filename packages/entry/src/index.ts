import type { AllocHook, SweepOptions, SweepResult } from '@leaktight/core';
import type { Options as ResolvedOptions } from '@leaktight/options';
import { loadRuntime } from './load-runtime.ts';

export type {
  AllocEvent,
  AllocHook,
  ClassCount,
  HeapState,
  StateDifference,
  SweepOptions,
  SweepResult,
} from '@leaktight/core';
export type { Finding, Frame, HolderPath, LeakKind, Level, Subject } from '@leaktight/model';
export type { LeakFilter, Options as ResolvedOptions, Rule } from '@leaktight/options';
export type { Destination, ReportTarget, TraceChannel, Tracer, TraceSettings } from '@leaktight/platform';
export type { Report, ReportHook, ReportHookHandle } from '@leaktight/report';
export type { AllocKind } from '@leaktight/resources';
export { checkpoint, diff, LeakChecker, leakChecker } from './scope.ts';

/** Optional, so that an object which had every option of version 0.1 is still `Options`. */
type LaterOption = 'allowReplay' | 'remember' | 'deferHeap' | 'minChecked' | 'maskSecrets';

export interface Options extends Omit<ResolvedOptions, LaterOption>, Partial<Pick<ResolvedOptions, LaterOption>> {}

loadRuntime();

export const { addReportHook, createTracer, report, setReportFile, setReportMode } = loadRuntime();
const runtime = loadRuntime();

/** Sets options over the config file's. Called from a setup file or a test file, it lasts for that test file. */
export const configure = (options: Partial<Options>): void => runtime.configure(options, globalThis);

export const { allowLeaks, allowReplay, skipReplay } = runtime;

/** Runs the callback many times, and rejects with a `LeakError` if each run leaves something behind. */
export const expectNoLeaks = (callback: () => unknown, options?: Partial<Options>): Promise<void> =>
  runtime.expectNoLeaks(callback, options, globalThis);

export const { SweepError } = runtime;

/** Calls `hook` before each allocation and release of a resource or buffer. Returns the previous hook. */
export const setAllocHook = (hook: AllocHook | null): AllocHook | null =>
  runtime.setAllocHook(hook, globalThis, setAllocHook);

/** Fails each allocation of `work` in turn, and rejects if a run leaks, hangs or raises an unhandled error. */
export const sweepAllocFailures = (work: () => unknown, options: SweepOptions = {}): Promise<SweepResult> =>
  runtime.sweepAllocFailures(work, options, globalThis);
