import { causeText, plainText } from '@leaktight/model';
import type { ReportTarget } from '../host.ts';
import { maskMessage } from '../secrets/mask-leak.ts';
import { roomForSummary, runnersWriters } from './live-display.ts';
import { clearProgress } from './progress.ts';
import { writeToDescriptor, writeWhole } from './write-whole.ts';

const REMEMBERED_PROBLEMS = 200;
const mentioned = new Set<string>();

export function asLine(text: string): string {
  return text.endsWith('\n') ? text : `${text}\n`;
}

/** The checker's own lines. They go to the real stderr, past any runner's capture and any spy. */
export function writeNotice(text: string): void {
  try {
    clearProgress();
    writeWhole('stderr', asLine(maskMessage(text)));
  } catch {
    // With stderr gone there is nowhere left to say so.
  }
}

/** Writes a notice when this thread is about to block or end, and so cannot leave it waiting in a runner's buffer. */
export function writeLastNotice(text: string): void {
  try {
    clearProgress();
    writeToDescriptor(2, `${asLine(text)}${runnersWriters[2] ? roomForSummary() : ''}`);
  } catch {
    // With stderr gone there is nowhere left to say so.
  }
}

export function writeNoticeOnce(problem: string, text = problem): void {
  if (mentioned.has(problem)) return;
  if (mentioned.size >= REMEMBERED_PROBLEMS) mentioned.clear();
  mentioned.add(problem);
  writeNotice(`leaktight: ${text}`);
}

/** Returns whether the write succeeded. A target that fails is reported once, but tried again each time. */
export function writeOrMention(target: ReportTarget, text: string): boolean {
  try {
    clearProgress();
    writeWhole(target, text);
    return true;
  } catch (error) {
    const problem = `cannot write to ${typeof target === 'number' ? `descriptor ${target}` : plainText(target)}`;
    writeNoticeOnce(problem, `${problem}: ${causeText(error)}`);
    return false;
  }
}
