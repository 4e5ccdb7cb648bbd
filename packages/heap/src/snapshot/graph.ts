import type { Columns } from './columns.ts';
import { EdgeType, NodeType } from './layout.ts';
import type { StringTable } from './string-table.ts';

/** Stands for "no such node" and "no such edge". Every accessor that takes a node passes it on. */
export const NONE = -1;

/** A parsed snapshot. Nodes and edges are indexes; node 0 is the root. */
export class HeapGraph {
  readonly nodeCount: number;
  readonly edgeCount: number;
  readonly strings: StringTable;
  /** True for a snapshot of this thread, whose objects can still be looked up in the live heap. */
  readonly isOfThisThread: boolean;
  readonly #columns: Columns;

  constructor(columns: Columns, strings: StringTable, isOfThisThread: boolean) {
    this.isOfThisThread = isOfThisThread;
    this.#columns = columns;
    this.strings = strings;
    this.nodeCount = columns.layout.nodeCount;
    this.edgeCount = columns.layout.edgeCount;
  }

  type(node: number): number {
    return this.#columns.nodeType[node] as number;
  }

  nameIndex(node: number): number {
    return this.#columns.nodeName[node] as number;
  }

  name(node: number): string {
    return node === NONE ? '' : this.strings.at(this.nameIndex(node));
  }

  id(node: number): number {
    return this.#columns.nodeId[node] as number;
  }

  selfSize(node: number): number {
    return node === NONE ? 0 : (this.#columns.nodeSize[node] as number);
  }

  firstEdge(node: number): number {
    return node === NONE ? 0 : (this.#columns.firstEdge[node] as number);
  }

  /** Just past the node's last edge. */
  endEdge(node: number): number {
    return this.#columns.firstEdge[node + 1] as number;
  }

  edgeType(edge: number): number {
    return this.#columns.edgeType[edge] as number;
  }

  /** A position for an edge that `isIndexed`, and otherwise an index into `strings`. */
  edgeNameIndex(edge: number): number {
    return this.#columns.edgeName[edge] as number;
  }

  isIndexed(edge: number): boolean {
    const type = this.edgeType(edge);
    return type === EdgeType.element || type === EdgeType.hidden;
  }

  edgeName(edge: number): string {
    const index = this.edgeNameIndex(edge);
    return this.isIndexed(edge) ? String(index) : this.strings.at(index);
  }

  target(edge: number): number {
    return this.#columns.edgeTarget[edge] as number;
  }

  /** The node behind the edge of that type and name. */
  child(node: number, type: number, name: string): number {
    for (let edge = this.firstEdge(node), end = this.endEdge(node); edge < end; edge++) {
      if (this.edgeType(edge) === type && this.edgeName(edge) === name) return this.target(edge);
    }
    return NONE;
  }

  property(node: number, name: string): number {
    return this.child(node, EdgeType.property, name);
  }

  internal(node: number, name: string): number {
    return this.child(node, EdgeType.internal, name);
  }

  hasWeakEdge(node: number): boolean {
    for (let edge = this.firstEdge(node), end = this.endEdge(node); edge < end; edge++) {
      if (this.edgeType(edge) === EdgeType.weak) return true;
    }
    return false;
  }

  isString(node: number): boolean {
    const type = this.type(node);
    return type === NodeType.string || type === NodeType['concatenated string'] || type === NodeType['sliced string'];
  }

  /** False for native and synthetic nodes, whose ids say nothing about their age. */
  isOnHeap(node: number): boolean {
    const type = this.type(node);
    return type !== NodeType.native && type !== NodeType.synthetic && this.selfSize(node) > 0;
  }

  /** The script that defines a function, or an object's constructor. */
  scriptId(node: number): number {
    const at = this.#columns.locationAt[node];
    return at ? (this.#columns.locations[at] as number) : NONE;
  }

  /** Counted from 1. Only for a node that has a `scriptId`. */
  position(node: number): { line: number; column: number } {
    const { locationAt, locations } = this.#columns;
    const at = locationAt[node] as number;
    const fromOne = (offset: number) => Math.max(0, locations[at + offset] as number) + 1;
    return { line: fromOne(1), column: fromOne(2) };
  }

  nodeWithId(id: number): number {
    return this.#columns.nodeId.indexOf(id);
  }
}
