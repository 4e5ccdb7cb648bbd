import { modelOf } from '../ownership/heap-model.ts';
import { Kind } from '../ownership/node-kinds.ts';
import { classNameOf } from '../paths/class-names.ts';
import type { HeapGraph } from '../snapshot/graph.ts';
import { NodeType } from '../snapshot/layout.ts';

export interface ClassSummary {
  /** V8's own kinds are in parentheses, as in `(compiled code)`. */
  className: string;
  count: number;
  /** The objects' own sizes. Buffer contents are under `(buffer contents)`. */
  bytes: number;
}

export interface HeapSummary {
  count: number;
  bytes: number;
  /** Largest first. */
  classes: ClassSummary[];
}

export function summarize(graph: HeapGraph): HeapSummary {
  const model = modelOf(graph);
  const classes = new Map<string, ClassSummary>();
  const total = { count: 0, bytes: 0 };
  for (let node = 0; node < graph.nodeCount; node++) {
    const bytes = graph.selfSize(node);
    if (bytes === 0 || graph.type(node) === NodeType.synthetic) continue;
    let className = classNameOf(model, node);
    if (model.kinds[node] === Kind.outside)
      className = className === 'JSArrayBufferData' ? '(buffer contents)' : '(native)';
    const summary = classes.get(className) ?? { className, count: 0, bytes: 0 };
    classes.set(className, summary);
    for (const sum of [summary, total]) {
      sum.count++;
      sum.bytes += bytes;
    }
  }
  return { ...total, classes: [...classes.values()].sort((a, b) => b.bytes - a.bytes) };
}
