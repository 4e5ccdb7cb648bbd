import { projectRoot } from '@leaktight/options';
import { resolveFrames, writeNotice } from '@leaktight/platform';
import { frameText, pauseIfAttached } from '@leaktight/report';
import { type RawAllocEvent, setBreakpoint } from '@leaktight/resources';

let requestNumber: number | undefined;

function reached({ number, kind, frames }: RawAllocEvent): void {
  if (pauseIfAttached()) return;
  const stack = resolveFrames(frames, projectRoot()).map((frame) => `\n    ${frameText(frame)}`);
  writeNotice(`leaktight: allocation #${number} (${kind}) is made at${stack.join('')}`);
}

/** Stops in the debugger at the request with this number, or prints its stack if none is attached. */
export function breakOnAlloc(number: number | undefined): void {
  if (number === requestNumber) return;
  requestNumber = number;
  setBreakpoint(number === undefined ? undefined : { number, reached });
}

export function breakpointNumber(): number | undefined {
  return requestNumber;
}
