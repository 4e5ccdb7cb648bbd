import { groupBy } from '@leaktight/model';
import { captureFrames, type KeepingFrame } from './keeping-stack.ts';
import type { LiveScript, LiveScripts } from './live-scripts.ts';

/** Expressions to evaluate each time that a place in a script is reached. They must have no side effects. */
export interface Logpoint {
  url: string;
  offset: number;
  expressions: string[];
  /** How often it may be reached before it is given up. */
  mostHits?: number;
  /** Returning false gives it up. */
  reached(values: unknown[], stack: () => KeepingFrame[]): unknown;
}

/** A symbol, so that no test sees a new global. */
const RECEIVER = Symbol.for('leaktight.logpoint');
const STACK_DEPTH = 60;
/** Each time costs a compilation, so a place in a hot loop is given up. */
const MOST_HITS = 3000;

const receivers = new Map<number, (values: unknown[]) => void>();
let lastId = 0;

function receive(id: number, ...values: unknown[]): void {
  receivers.get(id)?.(values);
}

function locationOf({ place, source }: LiveScript, offset: number): object {
  const { url, startLine, startColumn } = place;
  const lines = source.slice(0, offset).split(/\r\n|[\n\r\u2028\u2029]/);
  const columnNumber = (lines.at(-1)?.length ?? 0) + (lines.length === 1 ? startColumn : 0);
  // The debugger takes one breakpoint for each place and pattern, so every pattern is made different.
  const urlRegex = `^${url.replace(/[^\w/]/g, '\\$&')}(?:${lastId}){0}$`;
  return { urlRegex, lineNumber: startLine + lines.length - 1, columnNumber: Math.max(0, columnNumber) };
}

function setAtOnePlace(scripts: LiveScripts, points: [Logpoint, ...Logpoint[]]): () => void {
  const script = scripts.at(points[0].url);
  if (!script) return () => undefined;
  const mostHits = Math.max(...points.map((point) => point.mostHits ?? MOST_HITS));
  let hits = 0;
  const ids = points.map((point) => {
    receivers.set(++lastId, (values) => {
      // The first frame is the breakpoint's own condition.
      const goesOn = point.reached(values, () => captureFrames(receive, 1, STACK_DEPTH)) !== false;
      if (++hits >= mostHits * points.length || (!goesOn && points.length === 1)) remove();
    });
    return lastId;
  });
  const receiver = `globalThis[Symbol.for('${RECEIVER.description}')]`;
  const calls = points.map(
    ({ expressions }, index) => `try { ${receiver}(${ids[index]}, ${expressions.map((one) => `(${one})`)}); } catch {}`,
  );
  const params = { ...locationOf(script, points[0].offset), condition: `${calls.join('\n')}; false` };
  const { breakpointId } = scripts.post<{ breakpointId: string }>('Debugger.setBreakpointByUrl', params);
  const remove = (): void => {
    if (ids.filter((id) => receivers.delete(id)).length > 0)
      scripts.post('Debugger.removeBreakpoint', { breakpointId });
  };
  return remove;
}

export interface Debuggee {
  scripts: LiveScripts;
  realm: typeof globalThis;
}

/** Sets the logpoints until the result is called. They are breakpoints whose condition is false, so nothing pauses. */
export function setLogpoints({ scripts, realm }: Debuggee, points: Logpoint[]): () => void {
  if (points.length === 0) return () => undefined;
  Reflect.defineProperty(realm, RECEIVER, { value: receive, configurable: true });
  const places = groupBy(points, ({ url, offset }) => `${url}:${offset}`).values();
  const removers = Array.from(places, (together) => setAtOnePlace(scripts, together));
  return () => {
    for (const remove of removers) remove();
    if (receivers.size === 0) Reflect.deleteProperty(realm, RECEIVER);
  };
}

export async function withLogpoints<Result>(
  debuggee: Debuggee,
  points: Logpoint[],
  work: () => Promise<Result>,
): Promise<Result> {
  const remove = setLogpoints(debuggee, points);
  try {
    return await work();
  } finally {
    remove();
  }
}
