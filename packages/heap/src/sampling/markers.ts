import type { CallTree, Profile } from './profile.ts';

/** A marker this many sampling intervals long is missed once in e^16 times. */
const INTERVALS_PER_MARKER = 16;
const SLOT_BYTES = 8;
/** Well above the size of the marker function's own feedback. */
const LEAST_SLOTS = 64;
/** Enough for the headers, which V8 may allocate in one piece with the elements. */
const SLOTS_BETWEEN_SIZES = 10;
const SIZES = 6;
/** Now and then the sampler misses an allocation of any size. */
const COPIES = 2;

function allocateLeaktightMarker(slots: number): unknown[] {
  return new Array(slots);
}

/** Allocations of a telltale size. Their place among the samples tells which samples came before and after. */
export class Markers {
  readonly #kept: unknown[][] = [];
  readonly #slots: number;

  constructor(interval: number) {
    this.#slots = Math.ceil((interval * INTERVALS_PER_MARKER) / SLOT_BYTES) + LEAST_SLOTS;
  }

  /** Returns the marker's index. */
  place(): number {
    const slots = this.#slots + (this.#kept.length % SIZES) * SLOTS_BETWEEN_SIZES;
    // Called by a built-in, the function is never inlined, and so stays on the sampled stack.
    return this.#kept.push(Array.from(new Array<number>(COPIES).fill(slots), allocateLeaktightMarker)) - 1;
  }

  /** `ordinals` has each marker's first ordinal, by index, and a gap for one that the sampler missed. */
  locate(
    samples: Profile['samples'],
    tree: CallTree,
  ): { ordinals: (number | undefined)[]; markerOrdinals: Set<number> } {
    const least = this.#slots * SLOT_BYTES;
    const found = samples
      .filter(
        ({ size, nodeId }) => size > least && tree.frames(nodeId)[0]?.functionName === allocateLeaktightMarker.name,
      )
      .sort((a, b) => a.ordinal - b.ordinal);
    const ordinals: (number | undefined)[] = [];
    for (const [at, { size, ordinal }] of found.entries()) {
      const sizeIndex = Math.floor((size - least) / SLOT_BYTES / SLOTS_BETWEEN_SIZES);
      const isCopy = sizeIndex === (ordinals.length - 1) % SIZES;
      // Code that V8 compiles while the marker function runs is sampled as its own too, but never twice alike.
      const isCredible = sizeIndex === ordinals.length % SIZES || found[at + 1]?.size === size;
      if (isCopy || !isCredible || sizeIndex >= SIZES) continue;
      while (sizeIndex !== ordinals.length % SIZES) ordinals.push(undefined);
      ordinals.push(ordinal);
    }
    const missedAtEnd = this.#kept.length - ordinals.length;
    if (missedAtEnd < 0 || missedAtEnd >= SIZES - 1) {
      throw new Error(`The allocation sampler saw ${ordinals.length} of ${this.#kept.length} markers`);
    }
    return { ordinals, markerOrdinals: new Set(found.map(({ ordinal }) => ordinal)) };
  }
}
