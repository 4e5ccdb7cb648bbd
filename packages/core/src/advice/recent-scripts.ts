import type { RawFrame } from '@leaktight/model';
import { type LiveScript, LiveScripts } from '../keeping/live-scripts.ts';

/*
 * Turning the debugger on and parsing a test file take tens of milliseconds, and a file's findings are all made in one
 * go. So a script is kept until the running code next yields, and no longer, since a syntax tree would swell a snapshot.
 */
const recent = new Map<string, LiveScript | undefined>();

function read(url: string): LiveScript | undefined {
  const scripts = new LiveScripts();
  try {
    return scripts.at(url);
  } catch {
    // Without an inspector (the permission model denies it), plain advice is better than no report.
    return undefined;
  } finally {
    scripts.close();
  }
}

export function recentScriptAt(url: string): LiveScript | undefined {
  if (recent.size === 0) void Promise.resolve().then(() => recent.clear());
  if (!recent.has(url)) recent.set(url, read(url));
  return recent.get(url);
}

/** A resource's frames have a line and a column, but no offset. */
export function offsetOf({ url, line, column }: RawFrame): number {
  const { source = '', place } = recentScriptAt(url) ?? {};
  const index = line - 1 - (place?.startLine ?? 0);
  const before = source.split('\n', Math.max(index, 0)).reduce((sum, text) => sum + text.length + 1, 0);
  return before + column - 1 - (index === 0 ? (place?.startColumn ?? 0) : 0);
}
