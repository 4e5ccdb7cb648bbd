import { UnrelatedSnapshotsError } from './errors.ts';
import { type HeapGraph, NONE } from './graph.ts';
import { NodeType } from './layout.ts';

/** Finds heap objects by id: a hash table in a typed array, since a Map holds at most 16 million entries. */
export class IdIndex {
  readonly largestId: number = 0;
  readonly #graph: HeapGraph;
  readonly #slots: Int32Array;

  constructor(graph: HeapGraph) {
    this.#graph = graph;
    this.#slots = new Int32Array(2 * graph.nodeCount + 1).fill(NONE);
    for (let node = 0; node < graph.nodeCount; node++) {
      if (!graph.isOnHeap(node)) continue;
      this.#slots[this.#slotOf(graph.id(node))] = node;
      this.largestId = Math.max(this.largestId, graph.id(node));
    }
  }

  node(id: number): number {
    return this.#slots[this.#slotOf(id)] as number;
  }

  #slotOf(id: number): number {
    const slots = this.#slots;
    let slot = (Math.imul(id, 0x9e3779b1) >>> 0) % slots.length;
    while (slots[slot] !== NONE && this.#graph.id(slots[slot] as number) !== id) slot = (slot + 1) % slots.length;
    return slot;
  }
}

/** Addresses are reused and objects renamed, so even related snapshots disagree about a few ids. */
const LEAST_AGREEMENT = 0.9;

/** Returns the highest object id in `before`. Throws unless `after` is a later snapshot of the same heap. */
export function sharedIdsUpTo(before: HeapGraph, beforeIds: IdIndex, after: HeapGraph): number {
  let [shared, agreeing, largestId] = [0, 0, 0];
  for (let node = 0; node < after.nodeCount; node++) {
    if (!after.isOnHeap(node)) continue;
    largestId = Math.max(largestId, after.id(node));
    // Compare functions, because their names never change and are seldom shared.
    const old = after.type(node) === NodeType.closure ? beforeIds.node(after.id(node)) : NONE;
    if (old === NONE) continue;
    shared++;
    if (before.type(old) === NodeType.closure && before.name(old) === after.name(node)) agreeing++;
  }
  if (shared === 0 || agreeing < LEAST_AGREEMENT * shared) {
    throw new UnrelatedSnapshotsError(
      'the snapshots do not share object ids: they come from different processes or threads, ' +
        'or an inspector session disconnected between them',
    );
  }
  if (largestId < beforeIds.largestId) {
    throw new UnrelatedSnapshotsError('the second snapshot was taken before the first: give the earlier one first');
  }
  return beforeIds.largestId;
}
