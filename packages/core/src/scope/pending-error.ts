import { EdgeType, type HeapGraph, NONE, NodeType } from '@leaktight/heap';

function isTrue(graph: HeapGraph, node: number): boolean {
  if (node === NONE || graph.isString(node)) return false;
  if (graph.name(node) === 'true') return true;
  if (graph.name(node) !== 'system / Oddball') return false;
  // Node 20 names `true` only by the string it converts to.
  for (let edge = graph.firstEdge(node); edge < graph.endEdge(node); edge++) {
    if (graph.name(graph.target(edge)) === 'true') return true;
  }
  return false;
}

function variablesOf(graph: HeapGraph, scope: number): Map<string, number> {
  const variables = new Map<string, number>();
  for (let edge = graph.firstEdge(scope); edge < graph.endEdge(scope); edge++) {
    if (graph.edgeType(edge) === EdgeType.context) variables.set(graph.edgeName(edge), graph.target(edge));
  }
  return variables;
}

/**
 * Recognises the helpers that compilers emit for `using`. Each has a scope of its own while it
 * disposes, which shows whether an error is pending.
 */
function isHelperWithError(graph: HeapGraph, scope: number): boolean {
  const variables = variablesOf(graph, scope);
  const variable = (name: string) => variables.get(name) ?? NONE;
  // esbuild's __callDispose(stack, error, hasError).
  if (variables.has('stack') && isTrue(graph, variable('hasError'))) return true;
  // The helper of TypeScript and SWC takes `env`, which has `stack`, `error` and `hasError` as
  // properties.
  if (graph.property(variable('env'), 'stack') !== NONE)
    return isTrue(graph, graph.property(variable('env'), 'hasError'));
  // Babel's and Oxc's _usingCtx().d() holds the resource's record and the error. Until something is
  // thrown, the error is a placeholder from the outer scope.
  const isRecord = (node: number) => graph.property(node, 'v') !== NONE && graph.property(node, 'd') !== NONE;
  const values = [...variables.values()];
  if (values.length > 5 || !values.some(isRecord)) return false;
  const outer = [...variablesOf(graph, graph.internal(scope, 'previous')).values()];
  const isValue = (node: number) => graph.type(node) === NodeType.object || graph.isString(node);
  return values.some((node) => isValue(node) && !isRecord(node) && !outer.includes(node));
}

/** V8's own record of a block's resources holds the list of them and, once something is thrown, the error too. */
function isNativeStackWithError(graph: HeapGraph, node: number): boolean {
  for (let edge = graph.firstEdge(node); edge < graph.endEdge(node); edge++) {
    const target = graph.target(edge);
    const isValue = graph.type(target) === NodeType.object || graph.isString(target);
    if (graph.edgeType(edge) === EdgeType.hidden && isValue && graph.name(target) !== 'Promise') return true;
  }
  return false;
}

/**
 * Whether a `using` block is being left by an exception. The language does not tell a disposer, and
 * an error from the disposer would bury the block's own. So this reads the state of the disposing
 * code from the heap.
 */
export function isErrorPending(graph: HeapGraph): boolean {
  for (let node = 0; node < graph.nodeCount; node++) {
    if (graph.type(node) !== NodeType.object) continue;
    const name = graph.name(node);
    if (name.includes('DisposableStack') && isNativeStackWithError(graph, node)) return true;
    if (name.startsWith('system / Context') && isHelperWithError(graph, node)) return true;
  }
  return false;
}
