import { SnapshotFormatError } from './errors.ts';
import { CLOSE_BRACKET, COMMA, isSpace, NEEDS_MORE, type Section } from './section.ts';

/** Receives whole rows: `values` up to `length`. */
export type RowSink = (values: Uint32Array, length: number) => void;

const ROWS_PER_BATCH = 4096;
const LARGEST = 2 ** 32 - 1;
const SAFE_DIGITS = 9;
const MINUS = 0x2d;

/**
 * Appends a digit to a number that is near 32 bits. Only the size of a huge buffer overflows, and
 * it is capped. The result is a signed integer with the bits of the unsigned value.
 */
function appendLate(value: number, digit: number): number {
  return Math.min((value >>> 0) * 10 + digit, LARGEST) | 0;
}

/** Reads a flat array of whole numbers, from just after its opening bracket. */
export class NumberSection implements Section {
  readonly #label: string;
  readonly #width: number;
  readonly #sink: RowSink;
  readonly #batch: Uint32Array;
  #filled = 0;
  #value = 0;
  #digits = 0;

  constructor(label: string, width: number, sink: RowSink) {
    this.#label = label;
    this.#width = width;
    this.#sink = sink;
    this.#batch = new Uint32Array(width * ROWS_PER_BATCH);
  }

  // Nearly all of a snapshot's bytes pass through this loop, so its state is in locals that stay 32-bit integers.
  read(chunk: Buffer, from: number): number {
    const batch = this.#batch;
    const { length } = chunk;
    let filled = this.#filled | 0;
    let value = this.#value | 0;
    let digits = this.#digits | 0;
    for (let at = from | 0; at < length; at++) {
      const byte = chunk[at] as number;
      const digit = byte - 0x30;
      if (digit >>> 0 <= 9) {
        if (++digits > SAFE_DIGITS) value = appendLate(value, digit);
        else value = (Math.imul(value, 10) + digit) | 0;
      } else if (byte === COMMA && digits > 0) {
        batch[filled++] = value;
        value = 0;
        digits = 0;
        if (filled === batch.length) {
          this.#sink(batch, filled);
          filled = 0;
        }
      } else if (byte === CLOSE_BRACKET) {
        if (digits > 0) batch[filled++] = value;
        this.#end(filled);
        return at + 1;
      } else if (byte === MINUS && digits === 0 && this.#label === 'locations') {
        // A script compiled with a negative offset has negative columns. Any of them reads as -1.
        value = -1;
        digits = SAFE_DIGITS;
      } else if (!isSpace(byte)) {
        throw new SnapshotFormatError(`its "${this.#label}" hold something that is not a whole number`);
      }
    }
    this.#filled = filled;
    this.#value = value;
    this.#digits = digits;
    return NEEDS_MORE;
  }

  #end(length: number): void {
    if (length % this.#width !== 0) throw new SnapshotFormatError(`its "${this.#label}" end in the middle of a row`);
    this.#sink(this.#batch, length);
  }
}
