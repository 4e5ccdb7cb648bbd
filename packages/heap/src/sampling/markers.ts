import type { CallTree, Profile } from './profile.ts';

/** A marker this many sampling intervals long is missed once in e^24 times. */
const INTERVALS_PER_MARKER = 24;
const SLOT_BYTES = 8;
/** V8 may allocate the array and its elements as one piece. */
const MOST_HEADER_BYTES = 64;

function allocateLeaktightMarker(slots: number): unknown[] {
  return new Array(slots);
}

/** Allocations of a telltale size. Their place among the samples tells which samples came before and after. */
export class Markers {
  readonly #kept: unknown[][] = [];
  readonly #slots: number;

  constructor(interval: number) {
    this.#slots = Math.ceil((interval * INTERVALS_PER_MARKER) / SLOT_BYTES) + 211;
  }

  /** Returns the marker's index. */
  place(): number {
    // Called by a built-in, the function is never inlined, and so stays on the sampled stack.
    return this.#kept.push(Array.from([this.#slots], allocateLeaktightMarker)) - 1;
  }

  /** The ordinal of each marker, by index. */
  locate(samples: Profile['samples'], tree: CallTree): number[] {
    const least = this.#slots * SLOT_BYTES;
    const found = samples
      .filter(({ size }) => size > least && size <= least + MOST_HEADER_BYTES)
      .filter(({ nodeId }) => tree.frames(nodeId)[0]?.functionName === allocateLeaktightMarker.name)
      .sort((a, b) => a.ordinal - b.ordinal);
    if (found.length !== this.#kept.length) {
      throw new Error(`The allocation sampler saw ${found.length} of ${this.#kept.length} markers`);
    }
    return found.map((sample) => sample.ordinal);
  }
}
