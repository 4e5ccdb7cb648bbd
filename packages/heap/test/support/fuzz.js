import fc from 'fast-check';
import {
  compareSnapshots,
  explainGrowth,
  growthSince,
  pathTo,
  SnapshotFormatError,
  summarize,
  UnrelatedSnapshotsError,
} from '../../src/index.ts';
import { EDGE_TYPES, isIndexed, LAYOUTS, NODE_TYPES, parse, SyntheticHeap, snapshotText } from './synthetic-heap.js';

/** Names that the analysis gives a meaning to, so that random graphs reach its special cases. */
const TELLING_NODES = [
  ...['Object', 'Array', 'Map', 'Module', 'Generator', 'Promise', 'SymbolTreeNode', 'DocumentImpl', 'process'].map(
    (name) => ['object', name],
  ),
  ...['PromiseReaction', 'JSProxy', 'SourceTextModule', 'Cell', 'DebugInfo'].map((name) => [
    'hidden',
    `system / ${name}`,
  ]),
  ['object', 'system / Context'],
  ['closure', 'handler'],
  ['array', ''],
  ['string', 'key1'],
  ['concatenated string', ''],
];
const TELLING_EDGES = [
  ...['table', 'context', 'previous', 'first', 'second', 'map', 'descriptors', 'properties', 'scope_info', 'value'].map(
    (name) => ['internal', name],
  ),
  ...['buffer', 'reactions_or_result', '5', '1 / part of key (a @3) -> value (b @5) pair in WeakMap (table @7)'].map(
    (name) => ['internal', name],
  ),
  ...['next', 'parent', 'key1', '_eventListeners', '<symbol DOM SymbolTree>', '_idleNext', '__proto__', 'max'].map(
    (name) => ['property', name],
  ),
  ['context', 'items'],
  ['element', ''],
  ['hidden', ''],
];

const text = fc.string({ unit: 'binary', maxLength: 12 });
const pair = (telling, types) =>
  fc.oneof({ weight: 4, arbitrary: fc.constantFrom(...telling) }, fc.tuple(fc.constantFrom(...types), text));

/** Any graph at all, behind a variable of a user's module. */
export const anyNodes = fc
  .array(
    fc.record({
      kind: pair(TELLING_NODES, NODE_TYPES),
      size: fc.oneof(fc.constantFrom(16, 152), fc.integer({ min: 0, max: 2 ** 32 - 1 })),
      edges: fc.array(fc.record({ kind: pair(TELLING_EDGES, EDGE_TYPES), to: fc.nat() }), { maxLength: 6 }),
    }),
    { minLength: 1, maxLength: 30, size: 'max' },
  )
  .map((specs) => {
    const heap = new SyntheticHeap();
    const scope = heap.scopeOf('/app/store.js');
    const nodes = specs.map(({ kind, size }) => heap.add(...kind, size));
    for (const node of nodes.slice(0, 3)) heap.link(scope, 'context', `variable${node}`, node);
    specs.forEach(({ edges }, index) => {
      edges.forEach(({ kind: [type, name], to }, position) => {
        heap.link(nodes[index], type, isIndexed(type) ? position : name, nodes[to % nodes.length]);
      });
    });
    return heap.nodes;
  });

export const anyLayout = fc.constantFrom(...Object.values(LAYOUTS));
export const anyChunkSize = fc.integer({ min: 1, max: 300 });

const anyDamage = fc.array(
  fc.record({
    at: fc.nat(),
    remove: fc.constantFrom(0, 1, 1, 2, 40),
    insert: fc.oneof(fc.constantFrom('', ...'0179,"\\[]{}:-.', '99999999999', 'null'), text),
  }),
  { minLength: 1, maxLength: 3 },
);

function analyse(graph) {
  const last = 2 * graph.nodeCount;
  const [after, middle] = [Math.floor(last / 3), Math.floor((2 * last) / 3)];
  summarize(graph);
  for (const runs of [1, 2]) {
    explainGrowth(graph, [{ after, upTo: middle, runs }], { after: middle, upTo: last, runs });
    growthSince(graph, { after, upTo: last, runs });
  }
  for (let node = 0; node < graph.nodeCount; node++) pathTo(graph, graph.id(node));
}

function allowing(errorClass, work) {
  try {
    work();
  } catch (error) {
    if (!(error instanceof errorClass)) throw error;
  }
}

export const properties = {
  'any graph is analysed to the end': fc.property(anyNodes, (nodes) => {
    const graph = parse(snapshotText(nodes));
    analyse(graph);
    const kept = Math.max(5, nodes.length >> 1);
    const earlier = nodes.slice(0, kept).map((node) => ({ ...node, edges: node.edges.filter(({ to }) => to < kept) }));
    allowing(UnrelatedSnapshotsError, () => compareSnapshots(parse(snapshotText(earlier)), graph));
  }),

  'a damaged file is refused by name, or analysed to the end': fc.property(
    anyNodes,
    anyLayout,
    anyDamage,
    anyChunkSize,
    (nodes, layout, damages, chunkBytes) => {
      const damaged = damages.reduce(
        (whole, { at, remove, insert }) => {
          const start = at % whole.length;
          return whole.slice(0, start) + insert + whole.slice(start + remove);
        },
        snapshotText(nodes, layout),
      );
      allowing(SnapshotFormatError, () => analyse(parse(damaged, chunkBytes)));
    },
  ),
};

export function fuzz(name, { seed, runs }) {
  fc.assert(properties[name], { seed, numRuns: runs });
}
