import type { RawFrame } from '@leaktight/model';
import { type AnyFunction, callSites } from '@leaktight/resources';

export interface KeepingFrame extends RawFrame {
  /** In the script as V8 compiled it. */
  offset: number;
}

/** The callers of `entry`, innermost first, without the first `skipped`. */
export function captureFrames(entry: (...args: never[]) => unknown, skipped: number, depth: number): KeepingFrame[] {
  return callSites(skipped + depth, entry as AnyFunction)
    .slice(skipped)
    .flatMap((site) => {
      const url = site.getFileName();
      if (!url) return [];
      const [line, column] = [site.getLineNumber() ?? 0, site.getColumnNumber() ?? 0];
      const name = site.getFunctionName() ?? '';
      return {
        functionName: name && site.isConstructor() ? `new ${name}` : name,
        url,
        line,
        column,
        offset: site.getPosition(),
      };
    });
}

export function statementOf([statement]: KeepingFrame[]): string {
  return `${statement?.url}:${statement?.offset}`;
}
