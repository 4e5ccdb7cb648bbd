import { SnapshotFormatError } from './errors.ts';

/** Reads one top-level JSON value, which may be split over any number of chunks. */
export interface Section {
  /** Returns the offset just past the value, or `NEEDS_MORE` when the chunk ended first. */
  read(chunk: Buffer, from: number): number;
}

export const NEEDS_MORE = -1;

export const QUOTE = 0x22;
export const COMMA = 0x2c;
export const BACKSLASH = 0x5c;
export const OPEN_BRACKET = 0x5b;
export const CLOSE_BRACKET = 0x5d;
export const OPEN_BRACE = 0x7b;
export const CLOSE_BRACE = 0x7d;

export function isSpace(byte: number): boolean {
  return byte === 0x0a || byte === 0x20 || byte === 0x0d || byte === 0x09;
}

const MAX_KEPT_BYTES = 1 << 20;

/** Finds the end of any JSON value. Keeps its text only when there is someone to give it to. */
export class RawSection implements Section {
  readonly #onText: ((text: string) => void) | undefined;
  #text = '';
  #depth = 0;
  #inString = false;
  #escaped = false;

  constructor(onText?: (text: string) => void) {
    this.#onText = onText;
  }

  read(chunk: Buffer, from: number): number {
    const end = this.#findEnd(chunk, from);
    if (!this.#onText) return end;
    const upTo = end === NEEDS_MORE ? chunk.length : end;
    if (this.#text.length + upTo - from > MAX_KEPT_BYTES) throw new SnapshotFormatError('its header is too long');
    this.#text += chunk.toString('latin1', from, upTo);
    if (end !== NEEDS_MORE) this.#onText(this.#text);
    return end;
  }

  #findEnd(chunk: Buffer, from: number): number {
    for (let at = from; at < chunk.length; at++) {
      const byte = chunk[at];
      if (this.#escaped) this.#escaped = false;
      else if (this.#inString) {
        this.#escaped = byte === BACKSLASH;
        this.#inString = byte !== QUOTE;
        if (!this.#inString && this.#depth === 0) return at + 1;
      } else if (byte === QUOTE) this.#inString = true;
      else if (byte === OPEN_BRACKET || byte === OPEN_BRACE) this.#depth++;
      else if (this.#depth === 0 && (byte === COMMA || byte === CLOSE_BRACE)) return at;
      else if ((byte === CLOSE_BRACKET || byte === CLOSE_BRACE) && --this.#depth <= 0) return at + 1;
    }
    return NEEDS_MORE;
  }
}
