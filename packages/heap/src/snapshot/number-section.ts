import { SnapshotFormatError } from './errors.ts';
import { CLOSE_BRACKET, COMMA, isSpace, NEEDS_MORE, type Section } from './section.ts';

/** Receives whole rows: `values` up to `length`. */
export type RowSink = (values: Uint32Array, length: number) => void;

const ROWS_PER_BATCH = 4096;
const LARGEST = 2 ** 32 - 1;
const NO_DIGITS = -1;

/** Reads a flat array of whole numbers, from just after its opening bracket. */
export class NumberSection implements Section {
  readonly #label: string;
  readonly #width: number;
  readonly #sink: RowSink;
  readonly #batch: Uint32Array;
  #filled = 0;
  #value = NO_DIGITS;

  constructor(label: string, width: number, sink: RowSink) {
    this.#label = label;
    this.#width = width;
    this.#sink = sink;
    this.#batch = new Uint32Array(width * ROWS_PER_BATCH);
  }

  // Nearly all of a snapshot's bytes pass through this loop, so its state is in locals.
  read(chunk: Buffer, from: number): number {
    const batch = this.#batch;
    let filled = this.#filled;
    let value = this.#value;
    for (let at = from; at < chunk.length; at++) {
      const byte = chunk[at] as number;
      if (byte >= 0x30 && byte <= 0x39) {
        value = value < 0 ? byte - 0x30 : value * 10 + (byte - 0x30);
      } else if (byte === COMMA && value >= 0) {
        batch[filled++] = Math.min(value, LARGEST);
        value = NO_DIGITS;
        if (filled === batch.length) {
          this.#sink(batch, filled);
          filled = 0;
        }
      } else if (byte === CLOSE_BRACKET) {
        this.#end(filled, value);
        return at + 1;
      } else if (!isSpace(byte)) {
        throw new SnapshotFormatError(`its "${this.#label}" hold something that is not a whole number`);
      }
    }
    this.#filled = filled;
    this.#value = value;
    return NEEDS_MORE;
  }

  #end(filled: number, last: number): void {
    const length = last < 0 ? filled : filled + 1;
    if (length % this.#width !== 0) throw new SnapshotFormatError(`its "${this.#label}" end in the middle of a row`);
    if (last >= 0) this.#batch[filled] = Math.min(last, LARGEST);
    this.#sink(this.#batch, length);
  }
}
