import { SnapshotFormatError } from './errors.ts';

/** Our own numbering: V8 adds types between versions, so each file's is translated to this one. */
export const NodeType = {
  hidden: 0,
  array: 1,
  string: 2,
  object: 3,
  code: 4,
  closure: 5,
  regexp: 6,
  number: 7,
  native: 8,
  synthetic: 9,
  'concatenated string': 10,
  'sliced string': 11,
  symbol: 12,
  bigint: 13,
  'object shape': 14,
} as const;

export const EdgeType = { context: 0, element: 1, property: 2, internal: 3, hidden: 4, shortcut: 5, weak: 6 } as const;

/** One of a snapshot's flat arrays: how many numbers make a row, and where the wanted ones are. */
export interface RowLayout<Field extends string> {
  width: number;
  at: Record<Field, number>;
}

export interface Layout {
  nodeCount: number;
  edgeCount: number;
  node: RowLayout<'type' | 'name' | 'id' | 'self_size' | 'edge_count'>;
  edge: RowLayout<'type' | 'name_or_index' | 'to_node'>;
  location: RowLayout<'object_index' | 'script_id' | 'line' | 'column'> | undefined;
  nodeTypes: Uint8Array;
  edgeTypes: Uint8Array;
}

const MAX_ROW_WIDTH = 64;

function rowLayout<Field extends string>(fields: unknown, wanted: Field[], label: string): RowLayout<Field> {
  if (!Array.isArray(fields) || fields.length > MAX_ROW_WIDTH) {
    throw new SnapshotFormatError(`its header has no usable "${label}"`);
  }
  const at = {} as Record<Field, number>;
  for (const field of wanted) {
    at[field] = fields.indexOf(field);
    if (at[field] < 0) throw new SnapshotFormatError(`its "${label}" lack "${field}"`);
  }
  return { width: fields.length, at };
}

function typeCodes(types: unknown, at: number, ours: Record<string, number> & { hidden: number }): Uint8Array {
  const names: unknown = Array.isArray(types) ? types[at] : undefined;
  if (!Array.isArray(names)) throw new SnapshotFormatError('its header does not name the node and edge types');
  return Uint8Array.from(names, (name) =>
    typeof name === 'string' && Object.hasOwn(ours, name) ? (ours[name] as number) : ours.hidden,
  );
}

function count(value: unknown, label: string, least: number): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= least && value < 2 ** 31) return value;
  throw new SnapshotFormatError(`its header has no valid "${label}"`);
}

/** Reads the text of a snapshot's `"snapshot"` member. */
export function readLayout(headerText: string): Layout {
  let header: { meta?: Record<string, unknown>; node_count?: unknown; edge_count?: unknown } | null;
  try {
    header = JSON.parse(headerText);
  } catch {
    throw new SnapshotFormatError('its header is not valid JSON');
  }
  const meta = header?.meta;
  if (!header || !meta) throw new SnapshotFormatError('its header has no "meta"');
  const node = rowLayout(meta.node_fields, ['type', 'name', 'id', 'self_size', 'edge_count'], 'node_fields');
  const edge = rowLayout(meta.edge_fields, ['type', 'name_or_index', 'to_node'], 'edge_fields');
  return {
    nodeCount: count(header.node_count, 'node_count', 1),
    edgeCount: count(header.edge_count, 'edge_count', 0),
    node,
    edge,
    location: meta.location_fields
      ? rowLayout(meta.location_fields, ['object_index', 'script_id', 'line', 'column'], 'location_fields')
      : undefined,
    nodeTypes: typeCodes(meta.node_types, node.at.type, NodeType),
    edgeTypes: typeCodes(meta.edge_types, edge.at.type, EdgeType),
  };
}
