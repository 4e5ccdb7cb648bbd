import { type HeapGraph, NONE } from '../snapshot/graph.ts';
import { EdgeType, NodeType } from '../snapshot/layout.ts';

const NO_KEYS: ReadonlyMap<number, number> = new Map();
const IDENTIFIER = /^[A-Za-z_$#][\w$]*$/;

/** An object is being used as a dictionary when its property names are themselves new strings. */
export class NewKeys {
  readonly #graph: HeapGraph;
  readonly #oldUpTo: number;
  readonly #onlyData: boolean;
  readonly #byStore = new Map<number, ReadonlyMap<number, number>>();
  #last = NONE;
  #lastKeys = NO_KEYS;

  /**
   * Code that is compiled on first use also makes new strings, for its field names. Repeated runs
   * tell those apart from dictionary keys. After a single run, set `onlyData` to accept only names
   * that do not look like fields.
   */
  constructor(graph: HeapGraph, oldUpTo: number, onlyData: boolean) {
    this.#graph = graph;
    this.#oldUpTo = oldUpTo;
    this.#onlyData = onlyData;
  }

  /** From the index of each new name to the node of its string. */
  of(object: number): ReadonlyMap<number, number> {
    if (object !== this.#last) {
      this.#last = object;
      this.#lastKeys = this.#graph.type(object) === NodeType.object ? this.#find(object) : NO_KEYS;
    }
    return this.#lastKeys;
  }

  #find(object: number): ReadonlyMap<number, number> {
    const graph = this.#graph;
    const properties = graph.internal(object, 'properties');
    const isHashTable = properties !== NONE && graph.type(properties) === NodeType.array;
    const candidates = isHashTable
      ? this.#newStringsIn(properties)
      : this.#newFieldNames(graph.internal(object, 'map'));
    if (candidates.size === 0) return NO_KEYS;
    // The candidates also include values, and field names of related objects. Keep only this
    // object's keys.
    const keys = new Map<number, number>();
    let hasFields = false;
    for (let edge = graph.firstEdge(object); edge < graph.endEdge(object); edge++) {
      if (graph.edgeType(edge) !== EdgeType.property) continue;
      const key = candidates.get(graph.edgeNameIndex(edge));
      if (key !== undefined) keys.set(graph.edgeNameIndex(edge), key);
      hasFields ||= this.#onlyData && /^(?!__proto__$)[A-Za-z_$#]+$/.test(graph.edgeName(edge));
    }
    if (hasFields) for (const [name, key] of keys) if (IDENTIFIER.test(graph.name(key))) keys.delete(name);
    return keys;
  }

  #newFieldNames(shape: number): ReadonlyMap<number, number> {
    let names = this.#byStore.get(shape);
    if (!names) {
      names = this.#newStringsIn(this.#graph.internal(shape, 'descriptors'));
      this.#byStore.set(shape, names);
    }
    return names;
  }

  #newStringsIn(store: number): ReadonlyMap<number, number> {
    const graph = this.#graph;
    let strings: Map<number, number> | undefined;
    for (let edge = graph.firstEdge(store); edge < graph.endEdge(store); edge++) {
      const node = graph.target(edge);
      if (graph.type(node) !== NodeType.string || graph.id(node) <= this.#oldUpTo || !graph.isOnHeap(node)) continue;
      strings ??= new Map();
      strings.set(graph.nameIndex(node), node);
    }
    return strings ?? NO_KEYS;
  }
}
