import type { CallTree, Profile } from './profile.ts';

/** A marker this many sampling intervals long is missed once in e^24 times. */
const INTERVALS_PER_MARKER = 24;
const SLOT_BYTES = 8;
/** V8 may allocate the array and its elements as one piece. */
const MOST_HEADER_BYTES = 64;

/** Allocations of a telltale size. Their place among the samples tells which samples came before and after. */
export class Markers {
  readonly #kept: unknown[][] = [];
  readonly #slots: number;

  constructor(interval: number) {
    this.#slots = Math.ceil((interval * INTERVALS_PER_MARKER) / SLOT_BYTES) + 211;
  }

  /** Returns the marker's index. */
  place(): number {
    return this.#kept.push(new Array(this.#slots)) - 1;
  }

  /** The ordinal of each marker, by index. */
  locate(samples: Profile['samples'], tree: CallTree): number[] {
    const least = this.#slots * SLOT_BYTES;
    const candidates = samples
      .filter(({ size }) => size > least && size <= least + MOST_HEADER_BYTES)
      .sort((a, b) => a.ordinal - b.ordinal);
    // The first marker is placed before any other code runs, so it shows which script makes markers.
    const scriptOf = (nodeId: number): string | undefined => tree.frames(nodeId)[0]?.scriptId;
    const ownScript = candidates[0] && scriptOf(candidates[0].nodeId);
    const found = candidates.filter((sample) => scriptOf(sample.nodeId) === ownScript);
    if (found.length !== this.#kept.length) {
      throw new Error(`The allocation sampler saw ${found.length} of ${this.#kept.length} markers`);
    }
    return found.map((sample) => sample.ordinal);
  }
}
