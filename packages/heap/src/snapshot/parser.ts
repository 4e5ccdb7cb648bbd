import { Columns } from './columns.ts';
import { SnapshotFormatError } from './errors.ts';
import { HeapGraph } from './graph.ts';
import { readLayout } from './layout.ts';
import { NumberSection } from './number-section.ts';
import {
  CLOSE_BRACE,
  COMMA,
  isSpace,
  NEEDS_MORE,
  OPEN_BRACE,
  OPEN_BRACKET,
  QUOTE,
  RawSection,
  type Section,
} from './section.ts';
import { StringSection } from './string-table.ts';

const COLON = 0x3a;
const BYTE_ORDER_MARK = [0xef, 0xbb, 0xbf];
const FLAT_ARRAYS = ['nodes', 'edges', 'locations', 'strings'];
const FOREIGN = 'it does not begin with a "snapshot" header, as V8 writes one';

/** Builds a graph from a snapshot's bytes, given in chunks of any size. It never holds the whole text. */
export class SnapshotParser {
  readonly #totalBytes: number;
  #expecting: 'start' | 'key' | 'colon' | 'value' | 'separator' | 'nothing' = 'start';
  #section: Section | undefined;
  #key = '';
  readonly #seen = new Set<string>();
  #columns: Columns | undefined;
  readonly #strings = new StringSection();

  /** A known `totalBytes` stops a damaged header from reserving gigabytes. */
  constructor(totalBytes = Number.POSITIVE_INFINITY) {
    this.#totalBytes = totalBytes;
  }

  write(chunk: Buffer): void {
    let at = 0;
    while (at < chunk.length) {
      if (this.#section) {
        at = this.#section.read(chunk, at);
        if (at === NEEDS_MORE) return;
        this.#section = undefined;
      } else {
        const byte = chunk[at] as number;
        if (isSpace(byte) || this.#consume(byte)) at++;
      }
    }
  }

  end({ isOfThisThread = false } = {}): HeapGraph {
    if (this.#expecting === 'start') throw new SnapshotFormatError('it is empty');
    if (this.#expecting !== 'nothing') {
      throw new SnapshotFormatError(`it is truncated${this.#key ? `, ending in "${this.#key}"` : ''}`);
    }
    const missing = ['nodes', 'edges', 'strings'].find((key) => !this.#seen.has(key));
    if (missing || !this.#columns) throw new SnapshotFormatError(`it has no "${missing}"`);
    const strings = this.#strings.table();
    this.#columns.checkComplete(strings.length);
    return new HeapGraph(this.#columns, strings, isOfThisThread);
  }

  /** Handles a byte between values. Returns false when it belongs to the section it starts. */
  #consume(byte: number): boolean {
    const expecting = this.#expecting;
    if (expecting === 'value') return this.#startValue(byte);
    if (expecting === 'key' && byte === QUOTE) {
      this.#section = new RawSection((text) => this.#keyRead(text.slice(1, -1)));
      return false;
    }
    if (expecting === 'start' && BYTE_ORDER_MARK.includes(byte)) return true;
    if (expecting === 'start' && byte === OPEN_BRACE) this.#expecting = 'key';
    else if (expecting === 'colon' && byte === COLON) this.#expecting = 'value';
    else if (expecting === 'separator' && byte === COMMA) this.#expecting = 'key';
    else if (expecting === 'separator' && byte === CLOSE_BRACE) this.#expecting = 'nothing';
    else throw new SnapshotFormatError(this.#columns ? `it is damaged after "${this.#key}"` : FOREIGN);
    return true;
  }

  #keyRead(key: string): void {
    if (!this.#columns && key !== 'snapshot') throw new SnapshotFormatError(FOREIGN);
    // Keys appear in messages, and the file is not trusted.
    this.#key = key.replace(/\W/g, '?').slice(0, 40);
    if (this.#seen.has(key)) throw new SnapshotFormatError(`it has "${this.#key}" twice`);
    this.#seen.add(key);
    this.#expecting = 'colon';
  }

  #startValue(byte: number): boolean {
    this.#expecting = 'separator';
    const columns = this.#columns;
    if (!columns || !FLAT_ARRAYS.includes(this.#key)) {
      this.#section = new RawSection(columns ? undefined : (text) => this.#headerRead(text));
      return false;
    }
    if (byte !== OPEN_BRACKET) throw new SnapshotFormatError(`its "${this.#key}" are not an array`);
    this.#section = this.#flatArray(columns);
    return true;
  }

  #flatArray(columns: Columns): Section {
    const { node, edge, location } = columns.layout;
    const key = this.#key;
    if (key === 'nodes') return new NumberSection(key, node.width, columns.addNodes.bind(columns));
    if (key === 'edges') return new NumberSection(key, edge.width, columns.addEdges.bind(columns));
    if (key === 'locations') return new NumberSection(key, location?.width ?? 1, columns.addLocations.bind(columns));
    return this.#strings;
  }

  #headerRead(text: string): void {
    const layout = readLayout(text);
    const numbers = layout.nodeCount * layout.node.width + layout.edgeCount * layout.edge.width;
    if (numbers * 2 > this.#totalBytes) {
      throw new SnapshotFormatError(
        `it is truncated: ${this.#totalBytes} bytes cannot hold ${layout.nodeCount} nodes and ${layout.edgeCount} edges`,
      );
    }
    this.#columns = new Columns(layout);
  }
}
