import { SnapshotFormatError } from './errors.ts';
import { EdgeType, type Layout } from './layout.ts';

const LOCATION_WIDTH = 3;

/** A snapshot's rows, one typed array for each field, checked as they arrive. */
export class Columns {
  readonly layout: Layout;
  readonly nodeType: Uint8Array;
  readonly nodeName: Uint32Array;
  readonly nodeId: Uint32Array;
  readonly nodeSize: Uint32Array;
  /** One longer than the nodes, so that a node's edges end where the next one's begin. */
  readonly firstEdge: Uint32Array;
  readonly edgeType: Uint8Array;
  readonly edgeName: Uint32Array;
  readonly edgeTarget: Uint32Array;
  /** For each node, where its script id, line and column are in `locations`, or 0. */
  readonly locationAt: Uint32Array;
  locations = new Int32Array(1 << 10);
  #locationEnd = LOCATION_WIDTH;
  #nodes = 0;
  #edges = 0;
  #edgesClaimed = 0;
  #largestString = 0;

  constructor(layout: Layout) {
    const { nodeCount, edgeCount } = layout;
    this.layout = layout;
    this.nodeType = new Uint8Array(nodeCount);
    this.nodeName = new Uint32Array(nodeCount);
    this.nodeId = new Uint32Array(nodeCount);
    this.nodeSize = new Uint32Array(nodeCount);
    this.firstEdge = new Uint32Array(nodeCount + 1);
    this.locationAt = new Uint32Array(nodeCount);
    this.edgeType = new Uint8Array(edgeCount);
    this.edgeName = new Uint32Array(edgeCount);
    this.edgeTarget = new Uint32Array(edgeCount);
  }

  addNodes(values: Uint32Array, length: number): void {
    const { node: row, nodeTypes } = this.layout;
    const { type, name, id, self_size, edge_count } = row.at;
    for (let at = 0; at < length; at += row.width) {
      const node = this.#nodes++;
      const code = nodeTypes[values[at + type] as number];
      if (code === undefined) throw new SnapshotFormatError('a node has a type that the header does not name');
      const nameIndex = values[at + name] as number;
      if (nameIndex > this.#largestString) this.#largestString = nameIndex;
      this.nodeType[node] = code;
      this.nodeName[node] = nameIndex;
      this.nodeId[node] = values[at + id] as number;
      this.nodeSize[node] = values[at + self_size] as number;
      this.#edgesClaimed += values[at + edge_count] as number;
      this.firstEdge[node + 1] = this.#edgesClaimed;
    }
  }

  addEdges(values: Uint32Array, length: number): void {
    const { edge: row, edgeTypes } = this.layout;
    const { type, name_or_index, to_node } = row.at;
    for (let at = 0; at < length; at += row.width) {
      const edge = this.#edges++;
      const code = edgeTypes[values[at + type] as number];
      if (code === undefined) throw new SnapshotFormatError('an edge has a type that the header does not name');
      const name = values[at + name_or_index] as number;
      if (name > this.#largestString && code !== EdgeType.element && code !== EdgeType.hidden) {
        this.#largestString = name;
      }
      this.edgeType[edge] = code;
      this.edgeName[edge] = name;
      this.edgeTarget[edge] = this.#nodeAt(values[at + to_node] as number);
    }
  }

  addLocations(values: Uint32Array, length: number): void {
    const row = this.layout.location;
    if (!row) return;
    const needed = this.#locationEnd + (length / row.width) * LOCATION_WIDTH;
    if (needed > this.locations.length) {
      const larger = new Int32Array(needed * 2);
      larger.set(this.locations);
      this.locations = larger;
    }
    for (let at = 0; at < length; at += row.width) {
      this.locationAt[this.#nodeAt(values[at + row.at.object_index] as number)] = this.#locationEnd;
      this.locations[this.#locationEnd++] = values[at + row.at.script_id] as number;
      this.locations[this.#locationEnd++] = values[at + row.at.line] as number;
      this.locations[this.#locationEnd++] = values[at + row.at.column] as number;
    }
  }

  checkComplete(stringCount: number): void {
    const { nodeCount, edgeCount } = this.layout;
    if (this.#nodes !== nodeCount) {
      throw new SnapshotFormatError(`it has ${this.#nodes} nodes, but its header says ${nodeCount}`);
    }
    if (this.#edges !== edgeCount || this.#edgesClaimed !== edgeCount) {
      throw new SnapshotFormatError(
        `it has ${this.#edges} edges, but its header says ${edgeCount} and its nodes ${this.#edgesClaimed}`,
      );
    }
    if (this.#largestString >= stringCount) throw new SnapshotFormatError('it refers to a string that it lacks');
  }

  #nodeAt(offset: number): number {
    const { width } = this.layout.node;
    const node = (offset / width) >>> 0;
    if (node * width !== offset || node >= this.layout.nodeCount) {
      throw new SnapshotFormatError('it refers to a node that it lacks');
    }
    return node;
  }
}
