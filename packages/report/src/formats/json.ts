import { plainText } from '@leaktight/model';
import type { RunSummary } from '../run/run-summary.ts';

const JSON_VERSION = 1;

/** `JSON.stringify` leaves some characters that a terminal acts on. As escapes they parse to the same text. */
export function jsonText(value: unknown): string {
  return `${JSON.stringify(value, null, 2).replace(/[^\n]+/g, plainText)}\n`;
}

export const renderJson = (summary: RunSummary): string => jsonText({ version: JSON_VERSION, ...summary });
