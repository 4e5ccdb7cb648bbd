import type { HeapGraph } from '../snapshot/graph.ts';
import { NodeType } from '../snapshot/layout.ts';

/** What a node is to someone who writes JavaScript. */
export const Kind = {
  /** An object, function, string or other value. */
  value: 1,
  /** The variables that closures share. */
  scope: 2,
  /** One pending `then` or `await` of a promise. */
  reaction: 3,
  /** Storage that belongs to the value before it, such as a Map's table. */
  storage: 4,
  /** Code, shapes, feedback and everything else that V8 keeps for itself. */
  engine: 5,
  /** Memory outside the JavaScript heap, and V8's synthetic roots. */
  outside: 6,
  /** The global object of a realm, or the proxy in front of it. */
  global: 7,
  /** A native ES module, whose exported variables are not in its scope. */
  module: 8,
} as const;

function kindOfHidden(name: string): number {
  if (name === 'system / PromiseReaction') return Kind.reaction;
  if (name === 'system / JSProxy') return Kind.value;
  if (name === 'system / SourceTextModule') return Kind.module;
  if (/^system \/ (PromiseCapability|Ordered\w+|EphemeronHashTable)$/.test(name)) return Kind.storage;
  return Kind.engine;
}

function kindOfObject(name: string): number {
  if (!name.startsWith('system / ')) return Kind.value;
  return name.startsWith('system / Context') ? Kind.scope : kindOfHidden(name);
}

export function classifyNodes(graph: HeapGraph): Uint8Array {
  const kinds = new Uint8Array(graph.nodeCount);
  const objectKinds = new Uint8Array(graph.strings.length);
  const hiddenKinds = new Uint8Array(graph.strings.length);
  const realms: number[] = [];
  for (let node = 0; node < graph.nodeCount; node++) {
    const type = graph.type(node);
    const name = graph.nameIndex(node);
    if (type === NodeType.object) kinds[node] = objectKinds[name] ||= kindOfObject(graph.name(node));
    else if (type === NodeType.hidden) {
      kinds[node] = hiddenKinds[name] ||= kindOfHidden(graph.name(node));
      if (graph.endEdge(node) - graph.firstEdge(node) > 100 && isRealm(graph, node)) realms.push(node);
    } else if (type === NodeType.array) kinds[node] = Kind.storage;
    else if (type === NodeType.code || type === NodeType['object shape']) kinds[node] = Kind.engine;
    else if (type === NodeType.native || type === NodeType.synthetic) kinds[node] = Kind.outside;
    else kinds[node] = Kind.value;
  }
  for (const realm of realms) {
    for (const name of ['extension', 'global_object', 'global_proxy_object']) {
      const global = graph.internal(realm, name);
      if (kinds[global] === Kind.value) kinds[global] = Kind.global;
    }
  }
  return kinds;
}

function isRealm(graph: HeapGraph, node: number): boolean {
  return graph.name(node).startsWith('system / NativeContext');
}
