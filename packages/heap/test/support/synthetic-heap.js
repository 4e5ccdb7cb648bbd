import { SnapshotParser } from '../../src/snapshot/parser.ts';

export const NODE_TYPES = [
  ...['hidden', 'array', 'string', 'object', 'code', 'closure', 'regexp', 'number', 'native', 'synthetic'],
  ...['concatenated string', 'sliced string', 'symbol', 'bigint', 'object shape'],
];
export const EDGE_TYPES = ['context', 'element', 'property', 'internal', 'hidden', 'shortcut', 'weak'];

const LOCATION = ['object_index', 'script_id', 'line', 'column'];
const EDGE = ['type', 'name_or_index', 'to_node'];

export const LAYOUTS = {
  'Node 20': {
    node: ['type', 'name', 'id', 'self_size', 'edge_count', 'trace_node_id', 'detachedness'],
    edge: EDGE,
    location: LOCATION,
    types: [...NODE_TYPES, 'wasm object'],
  },
  'Node 24': {
    node: ['type', 'name', 'id', 'self_size', 'edge_count', 'detachedness'],
    edge: EDGE,
    location: LOCATION,
    types: NODE_TYPES,
  },
  reordered: {
    node: ['edge_count', 'future', 'id', 'type', 'self_size', 'name'],
    edge: ['to_node', 'type', 'future', 'name_or_index'],
    location: ['object_index', 'script_id', 'script_object_index', 'line', 'column'],
    types: ['future', ...NODE_TYPES.toReversed()],
  },
};

export const isIndexed = (edgeType) => edgeType === 'element' || edgeType === 'hidden';

/** Nodes are `{ type, name, id, size, location?, edges: [{ type, name, to }] }`, with `to` an index among them. */
export function snapshotText(nodes, layout = LAYOUTS['Node 20'], indent = undefined) {
  const strings = new Map([['<dummy>', 0]]);
  const string = (text) => strings.get(text) ?? strings.set(text, strings.size).get(text);
  const row = (fields, values) => fields.map((field) => values[field] ?? 0);
  const edges = nodes.flatMap((node) => node.edges);
  const meta = {
    node_fields: layout.node,
    node_types: layout.node.map((field) => (field === 'type' ? layout.types : 'number')),
    edge_fields: layout.edge,
    edge_types: layout.edge.map((field) => (field === 'type' ? EDGE_TYPES : 'number')),
    location_fields: layout.location,
  };
  const body = {
    snapshot: { meta, node_count: nodes.length, edge_count: edges.length },
    nodes: nodes.flatMap(({ type, name, id, size, edges: own }) =>
      row(layout.node, {
        type: layout.types.indexOf(type),
        name: string(name),
        id,
        self_size: size,
        edge_count: own.length,
      }),
    ),
    edges: edges.flatMap(({ type, name, to }) =>
      row(layout.edge, {
        type: EDGE_TYPES.indexOf(type),
        name_or_index: isIndexed(type) ? name : string(name),
        to_node: to * layout.node.length,
      }),
    ),
    trace_tree: [1, [2, []], '"]}'],
    locations: nodes.flatMap(({ location }, index) =>
      location ? row(layout.location, { object_index: index * layout.node.length, ...location }) : [],
    ),
    strings: [...strings.keys()],
  };
  return JSON.stringify(body, undefined, indent);
}

export function parse(text, chunkBytes = 1 << 16) {
  const bytes = Buffer.from(text);
  const parser = new SnapshotParser(bytes.length);
  for (let at = 0; at < bytes.length; at += chunkBytes) parser.write(bytes.subarray(at, at + chunkBytes));
  return parser.end();
}

/** Builds a tiny heap by hand. Each node's id is greater than those before it, as if born later. */
export class SyntheticHeap {
  nodes = [];
  #scripts = 0;

  constructor() {
    this.root = this.add('synthetic', '', 0);
  }

  add(type, name, size = 16) {
    return this.nodes.push({ type, name, size, id: 2 * this.nodes.length + 1, edges: [] }) - 1;
  }

  link(from, type, name, to) {
    this.nodes[from].edges.push({ type, name, to });
    return to;
  }

  object(name = 'Object') {
    return this.add('object', name);
  }

  push(array, element) {
    return this.link(array, 'element', this.nodes[array].edges.length, element);
  }

  /** A function of that file, alive for no reason the user can see. Returns its scope. */
  scopeOf(file) {
    const closure = this.link(this.root, 'element', this.#scripts, this.add('closure', 'main'));
    this.nodes[closure].location = { script_id: ++this.#scripts, line: 0, column: 0 };
    const shared = this.link(closure, 'internal', 'shared', this.add('code', 'main'));
    this.link(shared, 'internal', 'script', this.add('code', file));
    return this.link(closure, 'internal', 'context', this.object('system / Context'));
  }

  /** An object whose class is defined in that file. */
  instance(file, className) {
    const closure = this.nodes.length;
    this.scopeOf(file);
    const instance = this.object(className);
    this.link(this.link(instance, 'property', '__proto__', this.object()), 'property', 'constructor', closure);
    return instance;
  }

  variable(file, name, value) {
    return this.link(this.scopeOf(file), 'context', name, value);
  }

  window(runs, run) {
    const after = this.nodes.at(-1).id;
    for (let index = 0; index < runs; index++) run();
    return { after, upTo: this.nodes.at(-1).id, runs };
  }

  /** V8 lists nodes by their address, which is chance. `order` has the index of every node but the root. */
  graph(order) {
    if (!order) return parse(snapshotText(this.nodes));
    const listed = [this.root, ...order];
    const moved = (node) => ({ ...node, edges: node.edges.map((edge) => ({ ...edge, to: listed.indexOf(edge.to) })) });
    return parse(snapshotText(listed.map((index) => moved(this.nodes[index]))));
  }
}
