import { format } from 'node:util';
import { type Finding, type Frame, type Level, plainText, type Subject, userFrame } from '@leaktight/model';
import {
  asLine,
  callerFrame,
  forgetScripts,
  host,
  isMuted,
  owningPackage,
  type RoutingOptions,
  writeNotice,
  writeOrMention,
} from '@leaktight/platform';
import { renderFindings, subjectText } from '../text/render-findings.ts';
import { attempt } from './attempt.ts';
import { breakIntoDebugger } from './break.ts';
import type { EndedFile } from './ended-file.ts';
import { forgetHooks, runHooks } from './hooks.ts';
import { promptForRetry } from './prompt.ts';
import type { Report } from './report.ts';
import { checkLevel, forgetChosenRoutes, routeOf } from './settings.ts';

const CONSOLE_METHODS = { warn: 'warn', error: 'error', assert: 'error' } as const;

function placeOf(frame: Frame | undefined): Pick<Report, 'file' | 'line' | 'package'> {
  return frame ? { file: frame.file, line: frame.line, package: owningPackage(frame) } : {};
}

function textOf({ level, message, file, line, package: name, subject }: Report): string {
  const caller = file === undefined ? '' : plainText(`${file}:${line}${name ? ` (${name})` : ''}`);
  const place = subject ? subjectText(subject) : caller;
  return asLine(`leaktight ${level}: ${place && `${place}: `}${message}`);
}

/** Keeps a cause from being printed in full again and again. Hooks and the debugger still get every finding whole. */
export interface Repetition {
  /** The test that has the full report, so that one line is enough here. */
  reportedIn?: Subject;
  /** Asked only when there is a destination to print to. If it returns false, nothing is printed. */
  isNews?: () => boolean;
}

/** Returns whether the user asked for the debugger. */
function deliver(report: Report, options: RoutingOptions, { reportedIn, isNews }: Repetition): boolean {
  const { destinations, target, isDefault } = routeOf(report.level, options);
  if (destinations.length === 0 || (isNews && attempt('look for an earlier report', isNews) === false)) return false;
  const { subject, finding } = report;
  const isBrief = subject && finding && reportedIn;
  const message = isBrief ? renderFindings(subject, [finding], new Map([[finding, reportedIn]])) : report.message;
  const text = textOf({ ...report, message });
  const failsItsTest = report.finding !== undefined && report.level !== 'warn';
  // The runner prints a failure itself, so by default stderr would only repeat it.
  const isRepeat = failsItsTest && isDefault && target === 'stderr';
  if (destinations.includes('file') && !isRepeat && !writeOrMention(target, text) && !failsItsTest) writeNotice(text);
  if (destinations.includes('debug')) {
    attempt("write to the inspector's console", () => {
      const { console } = process.getBuiltinModule('node:inspector') as unknown as { console: Console };
      console[CONSOLE_METHODS[report.level]]('%s', text.trimEnd());
    });
  }
  if (!destinations.includes('prompt')) return false;
  return attempt('prompt', () => promptForRetry(text, report.finding?.id ?? text)) ?? false;
}

/** Returns whether the user marked the report handled in the debugger. */
function route(
  report: Report,
  options: RoutingOptions,
  leakedObjects?: () => unknown[],
  repetition: Repetition = {},
): boolean {
  const hookAnswer = runHooks(report);
  if (hookAnswer === 'handled' || isMuted()) return false;
  const retry = hookAnswer !== 'break' && deliver(report, options, repetition);
  const breaksOnLeak = options.breakOnLeak && report.finding !== undefined;
  if (hookAnswer !== 'break' && !retry && !breaksOnLeak) return false;
  const leaked = attempt('find the leaked objects', () => leakedObjects?.()) ?? [];
  const wait = retry || options.waitForDebugger;
  return attempt('break into the debugger', () => breakIntoDebugger(report, leaked, wait)) ?? false;
}

/** Sends a finding through the hooks and destinations. Only the user, in the debugger, can make it `'handled'`. */
export function routeFinding(
  subject: Subject,
  finding: Finding,
  leakedObjects?: () => unknown[],
  options: RoutingOptions = host.routingOptions(),
  repetition?: Repetition,
): 'handled' | 'unhandled' {
  const message = renderFindings(subject, [finding]);
  const leak = { level: finding.level, message, ...placeOf(userFrame(finding.stack)), finding, subject };
  return route(leak, options, leakedObjects, repetition) ? 'handled' : 'unhandled';
}

/** Formats like `util.format`, and sends the text through the level's hooks and destinations before it returns. */
export function report(level: Level, template: unknown, ...args: unknown[]): void {
  checkLevel(level);
  route({ level, message: format(template, ...args), ...placeOf(callerFrame()) }, host.routingOptions());
}

/**
 * Ends the hooks and choices that belong to a test file. Without isolation, a module that a setup file imports
 * runs once for the whole worker, so what it set is kept.
 */
export function resetReporting(file: EndedFile = {}): void {
  forgetHooks(file);
  forgetChosenRoutes(file);
  forgetScripts();
}
