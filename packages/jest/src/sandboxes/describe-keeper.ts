import { resolve } from 'node:path';
import type { HeapGraph, SandboxKeeper } from '@leaktight/heap';
import { portablePath, whoseCode } from '@leaktight/known';
import { countOf, type Frame, type Observation } from '@leaktight/model';
import { projectRoot } from '@leaktight/options';
import { fs, resolveFrames } from '@leaktight/platform';
import { spelled, wayOf } from './ways-to-hang.ts';

const WHY =
  "Node's own modules are shared by a worker's test files, and one reference from there keeps a file's whole sandbox";

/**
 * A snapshot knows only where a function is defined. If it is a named declaration, point instead at
 * the line that passes it on.
 */
function statementThatPasses(frame: Frame): Frame {
  if (!/^\w+$/.test(frame.functionName)) return frame;
  let lines: string[];
  try {
    lines = fs.readFileSync(resolve(projectRoot(), frame.file), 'utf8').split('\n');
  } catch {
    return frame;
  }
  const declares = new RegExp(`^\\s*(export\\s+)?(async\\s+)?(function|const|let|var)\\s+${frame.functionName}\\b`);
  if (!declares.test(lines[frame.line - 1] ?? '')) return frame;
  const passes = new RegExp(`([(,]\\s*${frame.functionName}\\s*[,)]|\\.\\w+\\s*=\\s*${frame.functionName}\\s*(;|$))`);
  const index = lines.findIndex(
    (line) => passes.test(line) && !/\bexports?\b|\.(off|remove\w*|unsubscribe)\(/.test(line),
  );
  if (index < 0) return frame;
  return { ...frame, functionName: '', line: index + 1, column: (lines[index] as string).search(/\S/) + 1 };
}

export function describeKeeper(
  graph: HeapGraph,
  { crossing, code }: SandboxKeeper,
  kept: { files: number; bytesEach: number },
): Observation {
  const root = projectRoot();
  const typeOf = (node: number): string => (graph.internal(node, 'shared') >= 0 ? 'Function' : graph.name(node));
  return {
    kind: 'sandbox',
    evidence: 'left-open',
    className: 'sandbox',
    ...wayOf(graph, crossing),
    detail: 'for each test file',
    count: 1,
    bytes: kept.bytesEach,
    stack: code ? resolveFrames([code], root).map(statementThatPasses) : [],
    ...(code && whoseCode(code.url).whose === 'test' && { keptBy: 'test-code' }),
    path: {
      root: portablePath(crossing.root, root),
      links: crossing.steps.map(({ name, value }) => ({ name: spelled(name), type: typeOf(value) })),
    },
    notes: [`${countOf(kept.files, 'finished file')} of this worker had stayed in memory by then. ${WHY}`],
  };
}
