import { SnapshotFormatError } from './errors.ts';
import { BACKSLASH, CLOSE_BRACKET, COMMA, isSpace, NEEDS_MORE, QUOTE, type Section } from './section.ts';

/** A snapshot's strings, kept as the bytes they were written as. Most are never looked at. */
export class StringTable {
  readonly length: number;
  readonly #bytes: Buffer;
  /** For each string, the offsets of its two quotes. */
  readonly #quotes: Uint32Array;
  readonly #decoded: (string | undefined)[] = [];
  readonly #decodedAt: Uint32Array;

  constructor(bytes: Buffer, quotes: Uint32Array) {
    this.#bytes = bytes;
    this.#quotes = quotes;
    this.length = quotes.length / 2;
    this.#decodedAt = new Uint32Array(this.length);
  }

  at(index: number): string {
    const slot = this.#decodedAt[index];
    if (slot) return this.#decoded[slot - 1] as string;
    const text = this.#decode(index);
    this.#decodedAt[index] = this.#decoded.push(text);
    return text;
  }

  #decode(index: number): string {
    const raw = this.#bytes.toString('utf8', (this.#quotes[2 * index] as number) + 1, this.#quotes[2 * index + 1]);
    if (!raw.includes('\\')) return raw;
    try {
      return JSON.parse(`"${raw}"`);
    } catch {
      // One bad escape is no reason to refuse a whole heap.
      return raw;
    }
  }
}

/** Reads the array of strings, from just after its opening bracket. */
export class StringSection implements Section {
  readonly #pieces: Buffer[] = [];
  #size = 0;
  #quotes = new Uint32Array(1 << 12);
  #quoteCount = 0;
  #escaped = false;

  read(chunk: Buffer, from: number): number {
    const end = this.#scan(chunk, from);
    // A copy, because the caller reuses its chunk.
    const piece = Buffer.from(chunk.subarray(from, end === NEEDS_MORE ? chunk.length : end));
    this.#pieces.push(piece);
    this.#size += piece.length;
    if (this.#size >= 2 ** 32) throw new SnapshotFormatError('its strings take more than 4 GB');
    return end;
  }

  table(): StringTable {
    return new StringTable(Buffer.concat(this.#pieces.splice(0)), this.#quotes.slice(0, this.#quoteCount));
  }

  #scan(chunk: Buffer, from: number): number {
    let inString = this.#quoteCount % 2 === 1;
    let at = this.#escaped ? from + 1 : from;
    for (; at < chunk.length; at++) {
      const byte = chunk[at] as number;
      if (byte === QUOTE) {
        this.#addQuote(this.#size + at - from);
        inString = !inString;
      } else if (inString) {
        if (byte === BACKSLASH) at++;
      } else if (byte === CLOSE_BRACKET) return at + 1;
      else if (byte !== COMMA && !isSpace(byte)) {
        throw new SnapshotFormatError('its "strings" hold something that is not a string');
      }
    }
    this.#escaped = at > chunk.length;
    return NEEDS_MORE;
  }

  #addQuote(offset: number): void {
    if (this.#quoteCount === this.#quotes.length) {
      const larger = new Uint32Array(this.#quoteCount * 2);
      larger.set(this.#quotes);
      this.#quotes = larger;
    }
    this.#quotes[this.#quoteCount++] = offset;
  }
}
