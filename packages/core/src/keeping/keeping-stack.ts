import type { RawFrame } from '@leaktight/model';
import { type AnyFunction, callSites } from '@leaktight/resources';
import { keeperKindOf } from './keeper-kind.ts';

export interface KeepingFrame extends RawFrame {
  /** In the script as V8 compiled it. */
  offset: number;
}

/** Frames. A glance shows that the runner or a library is keeping its own records, as it mostly is. */
const GLANCE = 3;
const FULL_DEPTH = 60;

function framesBelow(entry: AnyFunction, skipped: number, depth: number): KeepingFrame[] {
  return callSites(skipped + depth, entry)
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

/** The statement that is adding to a holder, then its callers. `entry` was called by a wrapper, which is left out. */
export function captureKeepingStack(entry: AnyFunction): KeepingFrame[] {
  const glance = framesBelow(entry, 1, GLANCE);
  return keeperKindOf(glance.slice(0, 1)) === 'own-records' ? glance : framesBelow(entry, 1, FULL_DEPTH);
}

export function statementOf([statement]: KeepingFrame[]): string {
  return `${statement?.url}:${statement?.offset}`;
}
