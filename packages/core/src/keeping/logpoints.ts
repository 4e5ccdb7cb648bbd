import { groupBy } from '@leaktight/model';
import { captureKeepingStack, type KeepingFrame } from './keeping-stack.ts';
import type { LiveScript, LiveScripts } from './live-scripts.ts';

/** Expressions to evaluate each time that a place in a script is reached. They must have no side effects. */
export interface Logpoint {
  url: string;
  offset: number;
  expressions: string[];
  /** How often it may be reached before it is given up. */
  mostHits?: number;
  reached(values: unknown[], stack: () => KeepingFrame[]): void;
}

const RECEIVER = '__leaktight_reached__';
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
      point.reached(values, () => captureKeepingStack(receive));
      if (++hits >= mostHits * points.length) remove();
    });
    return lastId;
  });
  const calls = points.map(
    ({ expressions }, index) => `try { ${RECEIVER}(${ids[index]}, ${expressions.map((one) => `(${one})`)}); } catch {}`,
  );
  const params = { ...locationOf(script, points[0].offset), condition: `${calls.join('\n')}; false` };
  const { breakpointId } = scripts.post<{ breakpointId: string }>('Debugger.setBreakpointByUrl', params);
  const remove = (): void => {
    if (ids.filter((id) => receivers.delete(id)).length > 0)
      scripts.post('Debugger.removeBreakpoint', { breakpointId });
  };
  return remove;
}

/** Runs `work` with the logpoints set. They are breakpoints whose condition is always false, so nothing pauses. */
export async function withLogpoints<Result>(
  { scripts, realm }: { scripts: LiveScripts; realm: typeof globalThis },
  points: Logpoint[],
  work: () => Promise<Result>,
): Promise<Result> {
  if (points.length === 0) return work();
  const isOutermost = !Object.hasOwn(realm, RECEIVER);
  Reflect.defineProperty(realm, RECEIVER, { value: receive, configurable: true });
  const removers: (() => void)[] = [];
  try {
    for (const together of groupBy(points, ({ url, offset }) => `${url}:${offset}`).values())
      removers.push(setAtOnePlace(scripts, together));
    return await work();
  } finally {
    for (const remove of removers) remove();
    if (isOutermost) Reflect.deleteProperty(realm, RECEIVER);
  }
}
